"""Command groups whose commands are the modules of a package."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import click


class PackageGroup(click.Group):
    """Each module of `package` has a click object called `command`, and is imported only when needed."""

    def __init__(self, *args: Any, package: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._package = package

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(self._modules())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = self._modules().get(cmd_name)
        return import_module(module).command if module else None

    def _modules(self) -> dict[str, str]:
        found = iter_modules(import_module(self._package).__path__)
        return {module.name.rstrip("_"): f"{self._package}.{module.name}" for module in found}
