"""Every option of the jobs and of the lists of proposals and rules, described once. Light to import.

The flags and their help, the checks on a requested run and the plugin's config keys are made from these
rows. tests/options/test_option_contract.py holds the Python signatures and the JSON routes to them.
"""

from typing import Any, get_args

from kbgraph.linking.link_settings import METHODS as LINK_METHODS
from kbgraph.linking.link_settings import SOURCE_KINDS
from kbgraph.mining.methods import CONFIGURATIONS, ENGINES, METHODS
from kbgraph.options.option import Option
from kbgraph.options.value_types import (
    BYTES,
    COUNT,
    FLAG,
    NAMESPACES,
    POSITIVE,
    SECONDS,
    SHARE,
    TEXT,
    TEXTS,
    ValueType,
    one_of,
)
from kbgraph.proposals.kinds import FINDING_KINDS, KINDS
from kbgraph.proposals.proposal import Status
from kbgraph.proposals.selection import RANKINGS

JOBS = ("mine", "propose", "check", "link", "run")  # the commands that can be queued as runs

_MINE = ("mine",)
_LINK = ("link",)
_REPORT = ("report",)
_READERS = ("report", "learn_constraints")  # the commands that read the whole graph, and store nothing
_RULES = ("rules",)
_PROPOSALS = ("proposals",)
_QUEUE = ("proposals", "review")  # "review" chooses pending proposals to show or decide


def _mining(keyword: str, type: ValueType, help: str, **others: Any) -> Option:
    """Each method has its own defaults for these, in its `Settings`."""
    return Option(keyword, type, ("mine", "propose", "run"), help, group="mining", **others)


def _relations(keyword: str, spelling: str, help: str) -> Option:
    return _mining(keyword, TEXTS, help, spelling=spelling, metavar="RELATION")


# In the order of --help.
# fmt: off
OPTION_TABLE = (
    Option("method", one_of(METHODS), _MINE, "Which kind of rule to mine.", "horn"),
    Option("top", POSITIVE, _MINE, "Keep only the K most confident rules.", metavar="K"),
    Option("top", POSITIVE, ("propose",), "How many to print. With --queries, 10 each by default.", 100),
    Option("top", POSITIVE, ("check",), "How many findings to print.", 100),
    Option("kind", one_of([*FINDING_KINDS, "all"]), ("check",),
           "Wrong relationships (suspect), wrong property values, gaps, or all of them.", "suspect"),
    Option("queue_size", POSITIVE, ("run",),
           "How many facts to queue, each as a node.  [default: in proportion to the graph]"),
    Option("ranking", one_of(RANKINGS), ("propose", "run"),
           "learned trains on the graph. The others use only the rules' confidences; "
           "aconf also chooses an amendment's predicate by aConf.", "learned"),

    _mining("max_atoms", POSITIVE, "Maximum rule length, head included: 2 to 4.  [default: 3]"),
    _mining("min_support", COUNT, "Minimum support; for cycles, instances [50]; for paths, weight [100]."),
    _mining("min_head_coverage", SHARE, "Minimum support, as a share of the head's facts.  [horn: 0.01]"),
    _mining("min_head_size", COUNT, "Minimum number of facts of a head relation.  [horn: 100]"),
    _mining("min_confidence", SHARE, "Minimum standard confidence."),
    _mining("min_pca", SHARE, "Minimum PCA confidence.  [horn: 0.1]"),
    _mining("constants", FLAG, "Let rules name entities."),
    _mining("distinct", FLAG, "Different variables must take different entities."),
    _relations("heads", "--head", "Only rules for this relation."),
    _relations("exclude_heads", "--exclude-head", "No rules for this relation."),
    _relations("body_relations", "--body-relation", "Only this relation in bodies."),
    _relations("exclude_body_relations", "--exclude-body-relation", "Not this relation in bodies."),
    _relations("constant_relations", "--constant-relation", "Only this relation may have a constant."),
    _relations("exclude_constant_relations", "--exclude-constant-relation",
               "This relation may have no constant."),
    _mining("top_types", COUNT, "cycles: try the K most frequent types of each variable.  [default: 1]",
            metavar="K", method="cycles"),
    _mining("configurations", one_of(CONFIGURATIONS, many=True),
            "associations: group one part of the triples by another, such as subject-predicate.",
            spelling="--configuration", metavar="CONTEXT-TARGET", method="associations"),
    _mining("time_limit", SECONDS, "Stop mining then, with the exact rules found so far.", metavar="SECONDS"),
    _mining("max_memory", BYTES, "Split the work to fit in this much memory, such as 2G.", metavar="SIZE"),

    Option("method", one_of(LINK_METHODS), _LINK,
           "learned trains a matcher. distance is the method of Le, Ichise and Le.", "learned"),
    Option("duplicates", FLAG, _LINK, "Look for duplicates inside each source."),
    Option("sources", one_of(SOURCE_KINDS), _LINK,
           "What makes a source. auto takes hosts, or files if hosts give only one.", "auto"),
    Option("namespaces", NAMESPACES, _LINK, "Entities whose names start with NAMESPACE are the source NAME.",
           spelling="--source", metavar="NAME=NAMESPACE"),

    Option("constraints", TEXT, _REPORT, "Check against these, saved by `constraints --format json`.",
           metavar="FILE"),
    Option("kinds", one_of(KINDS, many=True), _REPORT, "Only findings of this kind, however long they take.",
           spelling="--kind"),
    Option("cause", TEXT, _REPORT, "Every finding of the cause with this id.", metavar="ID"),
    Option("exact", FLAG, ("learn_constraints",), "Only the constraints that have no exception."),

    Option("merge_same_as", FLAG, _MINE, "Count entities that owl:sameAs links as one.", group="reading"),
    Option("type_predicates", TEXTS, (*JOBS, *_READERS), "A predicate that states types, as rdf:type does.",
           spelling="--type-predicate", metavar="PREDICATE", group="reading"),
    Option("include_accepted", FLAG, ("mine", "propose", "check", "run", *_READERS),
           "Count accepted amendments as facts.", group="reading", needs_database=True),
    Option("engine", one_of(ENGINES), ("mine", "run"),
           "What enumerates candidates on the database. auto takes Cypher where that is quick.", "auto",
           needs_database=True),

    Option("top", POSITIVE, _PROPOSALS, "How many to print, long shots included.", 20),
    Option("kind", one_of(KINDS), _QUEUE, "Only proposals of this kind."),
    Option("relation", TEXT, _QUEUE, "Only proposals of this relation: its name, last segment or label."),
    Option("rule", TEXT, _QUEUE, "Only proposals that cite the rule with this id.", metavar="ID"),
    Option("constraint", TEXT, _QUEUE, "Only the findings of the constraint or other cause with this id.",
           metavar="ID"),
    Option("entity", TEXT, _QUEUE, "Only proposals with this subject or object.", metavar="NAME"),
    Option("min_score", SHARE, _QUEUE, "Minimum score, from 0 to 1."),
    Option("max_score", SHARE, _QUEUE, "Maximum score, from 0 to 1."),
    Option("status", one_of(get_args(Status)), _PROPOSALS, "Only proposals with this status.", "pending"),

    Option("method", one_of([*METHODS, "ranking"]), _RULES, "Rules of this method."),
    Option("configuration", one_of(CONFIGURATIONS), _RULES,
           "Associations of this configuration, such as subject-object.", metavar="CONTEXT-TARGET"),
    Option("id", TEXT, _RULES, "The rule with this id.", metavar="ID"),
    Option("head", TEXT, _RULES, "Rules that predict this relation.", metavar="RELATION"),
    Option("relation", TEXT, _RULES, "Rules that mention this relation anywhere.", metavar="RELATION"),
    Option("min_support", COUNT, _RULES, "Minimum support."),
    Option("min_head_coverage", SHARE, _RULES, "Minimum head coverage."),
    Option("min_confidence", SHARE, _RULES, "Minimum standard confidence."),
    Option("min_pca", SHARE, _RULES, "Minimum PCA confidence."),
    Option("top", POSITIVE, _RULES, "Only the K most confident.", metavar="K"),
)
# fmt: on


def options_of(command: str) -> dict[str, Option]:
    """By keyword."""
    return {option.keyword: option for option in OPTION_TABLE if command in option.commands}


def defaults_of(command: str) -> dict[str, Any]:
    options = options_of(command).values()
    return {option.keyword: option.default for option in options if option.default is not None}


def plugin_table() -> dict[str, Any]:
    """The table as JSON values, which the plugin's build packs for Option.java."""
    rows = [
        {
            "keyword": option.keyword,
            "commands": option.commands,
            "type": option.type.name,
            "choices": option.type.choices,
            "many": option.type.many,
            "default": option.default,
        }
        for option in OPTION_TABLE
    ]
    return {"jobs": JOBS, "options": rows}
