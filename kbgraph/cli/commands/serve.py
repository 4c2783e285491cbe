"""`kbgraph serve`: serves the review page and its JSON routes."""

import click


@click.command("serve")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    help="0 takes any free one.  [default: the port that this home used last, if it is free]",
)
@click.option(
    "--allow-host",
    "allowed_hosts",
    multiple=True,
    metavar="NAME",
    envvar="KBGRAPH_REVIEW_HOSTS",
    help="Also answer to this host name; may be repeated.  [variable: KBGRAPH_REVIEW_HOSTS]",
)
@click.option(
    "--base-path",
    default="",
    metavar="PATH",
    envvar="KBGRAPH_REVIEW_BASE_PATH",
    help="The path under which a reverse proxy shows the page.  [variable: KBGRAPH_REVIEW_BASE_PATH]",
)
def command(host: str, port: int | None, allowed_hosts: tuple[str, ...], base_path: str) -> None:
    """Serve the review page and its JSON API until interrupted, and print its address.

    `kbgraph up` and `kbgraph run` do this in the background. Every request needs a token: the one in the
    address, which KBGRAPH_REVIEW_TOKEN may set, or one from `kbgraph tokens add`.

    \b
    Examples:
      kbgraph serve
      kbgraph serve --host 0.0.0.0 --port 8080 --allow-host review.example.org
      kbgraph serve --port 8080 --allow-host example.org --base-path /kbgraph
    """
    from kbgraph.settings import Settings
    from kbgraph.web.server import serve

    serve(Settings.from_environment(), host=host, port=port, allowed_hosts=allowed_hosts, base_path=base_path)
