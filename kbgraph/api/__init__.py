"""The Python API. Import its names from `kbgraph` itself."""
