// Whether the plugin, which journals the user's changes, is installed.
SHOW PROCEDURES YIELD name
WHERE name = 'kbgraph.status'
RETURN name
