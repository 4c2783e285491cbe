"""`kbgraph status`: shows which services are running, and where."""

from typing import TYPE_CHECKING

import click

from kbgraph.cli import output
from kbgraph.cli.terminal import one_line

if TYPE_CHECKING:
    from kbgraph.local.stack import Status

format_option = click.option(
    "--format", "format_", type=click.Choice(["table", "tsv", "json"]), default="table", show_default=True
)


@click.command("status")
@format_option
def command(format_: str) -> None:
    """Show which services run, and where. Starts nothing.

    \b
    Examples:
      kbgraph status
      kbgraph status --format json     neo4j_uri, neo4j_user, browser_url and more, for scripts
    """
    from kbgraph.local.stack import Stack
    from kbgraph.settings import Settings

    show(Stack(Settings.from_environment()).status(), format_)


def show(status: "Status", format_: str) -> None:
    if format_ == "json":
        output.print_json([_record(status)])
        return
    addresses = {"neo4j": status.neo4j_uri, "broker": status.broker_url, "review": status.review_url}
    header = ["service", "state", "pid", "address"]
    rows = [[one.name, one.state, str(one.pid or ""), addresses.get(one.name, "")] for one in status.services]
    if format_ == "tsv":
        output.print_tsv(header, rows)
        return
    output.print_table(header, rows)
    print("\n" + one_line(f"Home:     {status.home}"))
    if status.browser_url:
        print(f"Browser:  {status.browser_url}")
        print(one_line(f"Login:    {status.neo4j_user}, with the password in {status.neo4j_password_file}"))


def _record(status: "Status") -> dict[str, object]:
    return {
        "home": str(status.home),
        "neo4j_uri": status.neo4j_uri,
        "neo4j_user": status.neo4j_user,
        "browser_url": status.browser_url,
        "review_url": status.review_url,
        "broker_url": status.broker_url,
        "services": {
            one.name: {"state": one.state, "pid": one.pid, "log": one.log and str(one.log)}
            for one in status.services
        },
    }
