// How many KbHeld nodes the step $origin has.
MATCH (held:KbHeld {origin: $origin})
RETURN count(held) AS count
