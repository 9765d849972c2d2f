"""What a policy costs on a chain, and the chains on which it costs most."""
