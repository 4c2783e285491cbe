"""`kbgraph tokens`: manages the reviewers' tokens for the review page."""

import logging
from typing import TYPE_CHECKING

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.output import print_json, print_table, print_tsv

if TYPE_CHECKING:
    from kbgraph.local.access_tokens import Tokens

_log = logging.getLogger("kbgraph")


@click.group("tokens")
def command() -> None:
    """Give reviewers their own tokens, so that decisions carry their names.

    \b
    Examples:
      kbgraph tokens add "Ada Lovelace"
      kbgraph tokens list
      kbgraph tokens revoke "Ada Lovelace"
    """


@command.command()
@click.argument("name")
def add(name: str) -> None:
    """Print a new token for NAME. It cannot be shown again."""
    from kbgraph.local.access_tokens import sign_in_address
    from kbgraph.local.review_service import ReviewPage
    from kbgraph.settings import Settings

    token = _tokens().add(name)
    print(token)
    if url := ReviewPage(Settings.from_environment()).status().addresses.get("url"):
        _log.info("%s signs in at %s", name, sign_in_address(url.partition("?")[0], token))


@command.command("list")
@shared.format_option()
def list_tokens(format_name: str) -> None:
    """Who has a token."""
    header = ("name", "created")
    rows = list(_tokens().created().items())
    if format_name == "json":
        print_json(dict(zip(header, row, strict=True)) for row in rows)
    else:
        (print_tsv if format_name == "tsv" else print_table)(header, rows)
    if not rows:
        _log.info("No reviewer has a token. `kbgraph tokens add NAME` makes one.")


@command.command()
@click.argument("name")
def revoke(name: str) -> None:
    """Lock NAME out at once. Their decisions stay."""
    _tokens().revoke(name)
    _log.info("Revoked the token of %s.", name)


def _tokens() -> "Tokens":
    from kbgraph.local.access_tokens import Tokens
    from kbgraph.settings import Settings

    return Tokens(Settings.from_environment())
