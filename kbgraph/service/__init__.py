"""Use cases: runs, mining, proposing and review."""
