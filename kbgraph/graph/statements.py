"""Statements as they travel between files, the database and the in-memory graph."""

import pyarrow as pa

# A batch of statements is an Arrow table with this schema. Entities are full IRIs without brackets,
# plain names, or `bnode://id`. `datatype` is null when the object is an entity; for a literal it is
# the datatype's IRI and `object` is the text as written. `language` is null unless there is a tag.
STATEMENTS = pa.schema(
    [
        ("subject", pa.large_string()),
        ("predicate", pa.large_string()),
        ("object", pa.large_string()),
        ("datatype", pa.large_string()),
        ("language", pa.large_string()),
    ]
)
