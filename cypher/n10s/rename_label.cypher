// Replaces one label by another.
MATCH (node:<<old>>)
SET node:<<new>>
REMOVE node:<<old>>
