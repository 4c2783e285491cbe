// Stores one part of a source's record.
CREATE (:KbSourcePart {path: $path, leaving: $leaving, number: $number, data: $data})
