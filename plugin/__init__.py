"""The Java sources of the Neo4j plugin. `kbgraph.local.plugin` builds the jar from them."""
