"""Slow, plain readings of the definitions in docs/methods.md, to hold the kernels against."""
