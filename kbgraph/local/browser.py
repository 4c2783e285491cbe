"""What makes Neo4j Browser open with kbgraph's guide."""

from kbgraph.settings import Settings


def browser_settings(settings: Settings) -> str:
    """Lines for neo4j.conf."""
    return ""
