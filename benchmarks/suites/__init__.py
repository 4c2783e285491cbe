"""One module per section of docs/benchmarks.md.

A module's docstring is the section: a title line, then the method. Its `run(setup)` returns the figures
as Markdown. If it has a `PLOT`, that is drawn from the first table.
"""
