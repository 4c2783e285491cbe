"""Finds what a knowledge graph is missing. The names here are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kbgraph.api.connect import connect
    from kbgraph.api.database import Database
    from kbgraph.api.file_functions import answer, check, mine, propose, suggest
    from kbgraph.api.linking import link
    from kbgraph.api.reports import learn_constraints, report
    from kbgraph.api.rule_files import read_rules, score_rules, write_rules
    from kbgraph.constraints.constraint import Constraint
    from kbgraph.errors import ConflictError, InputError, KbgraphError
    from kbgraph.formats.file_options import File
    from kbgraph.proposals.decision import Decision
    from kbgraph.proposals.proposal import Proposal
    from kbgraph.reporting.graph_report import Report
    from kbgraph.rules.rule import Rule

__all__ = [
    "ConflictError",
    "Constraint",
    "Database",
    "Decision",
    "File",
    "InputError",
    "KbgraphError",
    "Proposal",
    "Report",
    "Rule",
    "answer",
    "check",
    "connect",
    "learn_constraints",
    "link",
    "mine",
    "propose",
    "read_rules",
    "report",
    "score_rules",
    "suggest",
    "write_rules",
]

# Imported on first use, so that `kbgraph --help` loads none of them.
_MODULES = {
    "api.connect": ("connect",),
    "api.database": ("Database",),
    "api.file_functions": ("answer", "check", "mine", "propose", "suggest"),
    "api.linking": ("link",),
    "api.reports": ("learn_constraints", "report"),
    "api.rule_files": ("read_rules", "score_rules", "write_rules"),
    "constraints.constraint": ("Constraint",),
    "errors": ("ConflictError", "InputError", "KbgraphError"),
    "formats.file_options": ("File",),
    "proposals.decision": ("Decision",),
    "proposals.proposal": ("Proposal",),
    "reporting.graph_report": ("Report",),
    "rules.rule": ("Rule",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
