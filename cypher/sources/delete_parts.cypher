// Deletes the part with that $number, or all of them if it is null.
MATCH (part:KbSourcePart {path: $path, leaving: $leaving})
WHERE $number IS NULL OR part.number = $number
DELETE part
