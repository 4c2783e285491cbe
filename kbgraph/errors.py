"""The errors that kbgraph raises on purpose. Each message is written for the user."""

from collections.abc import Collection


class KbgraphError(Exception):
    """A job failed. The root of every kbgraph error; the command line exits with 1."""


class InputError(KbgraphError):
    """A file, option or id is wrong, and nothing was changed. The command line exits with 2."""


class ConflictError(InputError):
    """Someone has already decided otherwise."""


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuses a value of the argument `name` that is not among `choices`, and lists them."""
    if not (isinstance(value, str) and value in choices):
        raise InputError(f"There is no {name} {value!r}. Choose one of {', '.join(choices)}.")


def is_out_of_memory(error: BaseException) -> bool:
    """Arrow also runs out when it cannot start a thread, and then raises an error of no special class."""
    signs = ("Failed to launch worker thread", "bad_alloc", "Out of memory", "can't start new thread")
    is_ours = isinstance(error, KbgraphError)
    return isinstance(error, MemoryError) or (not is_ours and any(sign in str(error) for sign in signs))
