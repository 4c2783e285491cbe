// One part of a source's record, as a Parquet file.
MATCH (part:KbSourcePart {path: $path, leaving: $leaving, number: $number})
RETURN part.data AS data
