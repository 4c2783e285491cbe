"""One module per command, each with a click object called `command`. Heavy imports stay inside functions."""
