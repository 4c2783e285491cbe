// For each step, how many KbHeld nodes it has, and how many proposals those hold.
MATCH (held:KbHeld)
RETURN held.origin AS origin, count(held) AS groups, sum(size(held.ids)) AS proposals
