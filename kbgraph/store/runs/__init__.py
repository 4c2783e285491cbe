"""The records of runs: requests, progress, and storing their results."""
