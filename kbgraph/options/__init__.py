"""The table of options, from which the command line, Python, procedures and JSON routes take theirs."""
