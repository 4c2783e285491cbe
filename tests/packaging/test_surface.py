"""surface.txt lists what programs may rely on. A word may join it, but none may ever leave."""

import inspect
import re
from pathlib import Path

import click

import kbgraph
from kbgraph.runs.request_options import OPTIONS
from kbgraph.web.app import create_app
from tests.packaging.test_docs import ROOT, commands, text_of


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [each.name for each in listed if each.name != "self" and each.kind is not each.VAR_KEYWORD]


def surface(settings):
    for name in kbgraph.__all__:
        value = getattr(kbgraph, name)
        yield (
            f"python {name}",
            parameters(value) if inspect.isfunction(value) or value is kbgraph.File else [],
        )
    for name, method in inspect.getmembers(kbgraph.Database, inspect.isfunction):
        if not name.startswith("_"):
            yield f"python Database.{name}", parameters(method)
    for name, options in OPTIONS.items():
        yield f"job {name}", sorted(options)
    for path, command in commands():
        options = [each for each in command.params if isinstance(each, click.Option)]
        yield " ".join(["kbgraph", *path]), sorted(flag for each in options for flag in each.opts)
    for path, methods in sorted(create_app(settings).openapi()["paths"].items()):
        yield f"route {path}", sorted(methods)
    procedures = text_of(ROOT / "plugin/src/kbgraph/Procedures.java")
    yield "procedures", sorted(re.findall(r'name = "(kbgraph\.\w+)"', procedures))


def test_the_public_surface_is_the_listed_one(stack):
    found = [" ".join([f"{name}:", *words]) for name, words in surface(stack.settings)]
    assert found == text_of(Path(__file__).with_name("surface.txt")).splitlines()
