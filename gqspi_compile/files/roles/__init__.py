"""The one place where columns get their roles: where it is certain, or stated, and never else."""
