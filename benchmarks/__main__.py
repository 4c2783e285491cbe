"""`python -m benchmarks`: runs benchmark suites, and can write their figures into docs/benchmarks.md."""

import re
import sys
import tempfile
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from pkgutil import iter_modules

import click
from filelock import FileLock

from benchmarks import suites
from benchmarks.harness import DOCS, Setup

_PAGE = DOCS / "benchmarks.md"
_SUITES = sorted(module.name for module in iter_modules(suites.__path__))
_FOLDER = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(_SUITES))
@click.option("--data", required=True, type=_FOLDER, help="The folder with graphs/, links/ and reference/.")
@click.option("--amie-classpath", help="The Java classpath of an AMIE 3.5.1 build.")
@click.option("--write", is_flag=True, help="Replace the suites' sections and plots in docs/benchmarks.md.")
def main(names: tuple[str, ...], data: Path, amie_classpath: str | None, write: bool) -> None:
    """Run the named suites, or all of them. Leave the machine otherwise idle."""
    if write and not find_spec("matplotlib"):
        raise click.UsageError("--write draws plots, which needs `pip install '.[benchmarks]'`.")
    for name in names or _SUITES:
        suite = import_module(f"{suites.__name__}.{name}")
        title, _, method = str(suite.__doc__).strip().partition("\n\n")
        print(f"Running {name}", file=sys.stderr)
        with tempfile.TemporaryDirectory(prefix="kbgraph-benchmark-") as scratch:
            figures = suite.run(Setup(data, Path(scratch), amie_classpath))
        heading = f"<!-- suite {name} -->\n## {title.rstrip('.')}"
        section = f"{heading}\n\nSuite `{name}`. {method}\n\n{figures.strip()}\n"
        print(section)
        if write:
            if plot := getattr(suite, "PLOT", None):
                plot.draw(figures, DOCS / "images" / f"{name}.svg")
                section += f"\n![{title.rstrip('.')}](images/{name}.svg)\n"
            _replace_section(name, section)


def _replace_section(name: str, section: str) -> None:
    with FileLock(Path(tempfile.gettempdir()) / "kbgraph-benchmarks.lock"):
        parts = re.split(r"(?=<!-- suite )", _PAGE.read_text(encoding="utf-8"))
        position = next(
            (i for i, part in enumerate(parts) if part.startswith(f"<!-- suite {name} ")), len(parts)
        )
        parts[position : position + 1] = [section]
        _PAGE.write_text("\n".join(part.rstrip() + "\n" for part in parts), encoding="utf-8")


main()
