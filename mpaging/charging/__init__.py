"""The charging proofs of Chapters 4 to 6, as programs: run one, or search it for a flaw."""
