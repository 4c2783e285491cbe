"""The embedded Neo4j, broker and worker."""
