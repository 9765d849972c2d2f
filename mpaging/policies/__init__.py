"""The policy protocol, and the policies that need no model of the requests."""
