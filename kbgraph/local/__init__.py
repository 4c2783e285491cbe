"""Runs the embedded servers on the user's machine: Neo4j, the broker, a worker, sync and the review page."""
