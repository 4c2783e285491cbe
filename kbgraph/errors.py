"""The errors that kbgraph raises on purpose. Each message is written for the user."""


class KbgraphError(Exception):
    """A job failed. The root of every kbgraph error; the command line exits with 1."""


class InputError(KbgraphError):
    """A file, option or id is wrong, and nothing was changed. The command line exits with 2."""


class ConflictError(InputError):
    """Someone has already decided otherwise."""
