"""Rule files and suggestions."""

from kbgraph.api.backend import Backend


class RuleTools(Backend):
    pass
