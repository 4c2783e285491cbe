// Deletes the held proposals of the step $origin.
MATCH (held:KbHeld {origin: $origin})
DELETE held
