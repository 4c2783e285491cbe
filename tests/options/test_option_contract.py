"""The command line, Python, the JSON routes and the plugin offer the options of the table, and no others."""

import ast
import inspect
import re
from importlib.resources import files
from pathlib import Path
from typing import get_args, get_type_hints

import click
import pytest
from click.testing import CliRunner

import kbgraph
from kbgraph.cli.main import main
from kbgraph.graph.read_options import READ_KEYWORDS
from kbgraph.mining.methods import MiningOptions
from kbgraph.options.option_table import JOBS, OPTION_TABLE, options_of, plugin_table
from kbgraph.proposals.selection import ProposalFilter
from kbgraph.runs.request_options import checked_options
from kbgraph.settings import Settings
from kbgraph.store.results.stored_rules import RuleFilter
from kbgraph.web.app import create_app

COMMAND_LINES = [
    *((job, job) for job in JOBS),
    ("report", "report"),
    ("learn_constraints", "constraints"),
    ("proposals", "review list"),
    ("review", "review"),
    ("review", "review accept"),
    ("review", "review reject"),
    ("rules", "rules list"),
]
TYPED_DICTS = {each.__name__: each for each in (MiningOptions, ProposalFilter, RuleFilter)}


def command_at(path):
    command = main
    for name in path.split():
        command = command.get_command(click.Context(command), name)
    return command


def keywords_of(function):
    """Its keyword-only parameters with their defaults, and the keys that `**options` is typed to take."""
    found = {}
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY:
            found[parameter.name] = parameter.default
        elif parameter.kind is parameter.VAR_KEYWORD:
            typed = TYPED_DICTS[re.fullmatch(r"Unpack\[(\w+)\]", parameter.annotation)[1]]
            found |= dict.fromkeys(typed.__annotations__)
    return {name: default or None for name, default in found.items()}


@pytest.mark.parametrize(("command", "path"), COMMAND_LINES)
def test_the_command_line_has_a_flag_for_each_option(command, path):
    flags = {parameter.name: parameter.opts for parameter in command_at(path).params}
    for keyword, option in options_of(command).items():
        assert flags[keyword] == [option.flag]
    assert ("background" in flags) == (command in JOBS)


@pytest.mark.parametrize("command", [*JOBS, "report", "learn_constraints", "proposals", "review", "rules"])
def test_database_methods_take_the_options_with_their_defaults(command):
    method = getattr(kbgraph.Database, "preview" if command == "review" else command)
    assert keywords_of(method) == {keyword: each.default for keyword, each in options_of(command).items()}


@pytest.mark.parametrize("command", ["mine", "propose", "check", "link", "report", "learn_constraints"])
def test_functions_on_files_take_those_that_need_no_database(command):
    found = keywords_of(getattr(kbgraph, command))
    for only_with_files in ("threads", "rules"):
        found.pop(only_with_files, None)
    options = options_of(command).values()
    assert found == {option.keyword: option.default for option in options if not option.needs_database}


def test_the_groups_are_what_the_miner_and_the_reader_take():
    assert {option.keyword for option in OPTION_TABLE if option.group == "reading"} == set(READ_KEYWORDS)
    mining = {option.keyword: option.type.base for option in OPTION_TABLE if option.group == "mining"}
    hints = get_type_hints(MiningOptions)
    assert mining == {keyword: (get_args(hint) or [hint])[0] for keyword, hint in hints.items()}


def test_no_command_has_a_keyword_twice():
    pairs = [(command, option.keyword) for option in OPTION_TABLE for command in option.commands]
    assert len(pairs) == len(set(pairs))


@pytest.mark.parametrize("job", JOBS)
def test_a_requested_run_takes_each_option(job):
    given = {
        keyword: [option.type.base(1)] if option.type.many else option.type.base(1)
        for keyword, option in options_of(job).items()
    }
    assert checked_options(job, given) == given
    with pytest.raises(kbgraph.InputError, match="has no option 'threads'"):
        checked_options(job, {"threads": 2})


def test_the_routes_take_the_filters_of_the_queue(tmp_path):
    api = create_app(Settings.from_environment(tmp_path)).openapi()
    listing = {each["name"] for each in api["paths"]["/api/proposals"]["get"]["parameters"]}
    # A route gives pages, so it has these two in place of `top`.
    assert listing == set(options_of("proposals")) - {"top"} | {"offset", "limit"}
    assert set(api["components"]["schemas"]["Filters"]["properties"]) == set(options_of("review"))


def test_the_plugin_knows_every_type():
    java = (files("kbgraph.plugin") / "src" / "kbgraph" / "OptionTable.java").read_text(encoding="utf-8")
    known = set(re.findall(r'"(\w+)"', " ".join(re.findall(r"case (.*) ->", java))))
    assert known == {row["type"] for row in plugin_table()["options"]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--queue-size", "0"], "--queue-size must be above 0."),
        (["review", "list", "--min-score", "nan"], "--min-score must be from 0 to 1, not nan."),
        (["link", "--background", "--all"], "--all does not go with --background"),
        (["check", "--background", __file__], "--background needs the database"),
        (["propose", "--background", "--queries", __file__], "--queries does not go with --background"),
    ],
)
def test_bad_flags_are_refused_before_any_work(arguments, message):
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_the_command_line_takes_not_even_types_from_the_store():
    """import-linter skips the imports under TYPE_CHECKING."""
    for path in (Path(kbgraph.__file__).parent / "cli").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not node.module.startswith(("kbgraph.store", "neo4j")), path
