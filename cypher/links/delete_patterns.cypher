// Removes the patterns and weights of the last run of the distance method.
MATCH (node:KbPattern|KbWeight)
DETACH DELETE node
