"""The Java sources of the Neo4j plugin. `kbgraph.local.plugin_build` builds the jar from them."""
