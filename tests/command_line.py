"""Two ways to run `kbgraph ...` in a test. They take the same arguments and return the same result.

`env` adds variables, and None as a value removes one. With `check`, a failure fails the test.
"""

import os
import subprocess
import sys

from click.testing import CliRunner

from kbgraph.cli.main import main


def run_in_this_process(*args, check=True, input=None, env=None):
    """Spares the second that a process needs for its imports. Call it from one thread at a time."""
    words = list(map(str, args))
    variables = {name: None if value is None else str(value) for name, value in (env or {}).items()}
    assert not any(name.startswith("PYTHON") for name in variables), "Only cli_process can apply these."
    result = CliRunner().invoke(
        main, words, input=input, env=variables, prog_name="kbgraph", catch_exceptions=False
    )
    return _checked(subprocess.CompletedProcess(words, result.exit_code, result.stdout, result.stderr), check)


def run_in_a_new_process(*args, check=True, input=None, env=None):
    variables = {**os.environ, **(env or {})}
    result = subprocess.run(
        [sys.executable, "-m", "kbgraph", *map(str, args)],
        input=input or "",
        env={name: str(value) for name, value in variables.items() if value is not None},
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    return _checked(result, check)


def _checked(result, check):
    if check:
        assert result.returncode == 0, f"{result.args} exited with {result.returncode}:\n{result.stderr}"
    return result
