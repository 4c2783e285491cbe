// The parts of what the source at $path states, or with $leaving, of what is still to be deleted for it.
MATCH (part:KbSourcePart {path: $path, leaving: $leaving})
RETURN part.number AS number
ORDER BY number
