"""The service behind `kbgraph sync`: it performs queued runs, applies requested decisions, and syncs."""
