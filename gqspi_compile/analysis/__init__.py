"""What a circuit achieves on a problem, and what its rivals would."""
