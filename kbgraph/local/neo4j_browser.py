"""The Neo4j settings that make Neo4j Browser open with kbgraph's guide."""

from kbgraph.local.review_service import ReviewPage
from kbgraph.settings import Settings


def browser_settings(settings: Settings) -> str:
    """Lines for neo4j.conf. The review page serves both files, which Browser takes from localhost only."""
    folder = f"http://localhost:{ReviewPage(settings).port()}/browser"
    return f"\nbrowser.post_connect_cmd=style {folder}/style.grass; play {folder}/guide.html\n"
