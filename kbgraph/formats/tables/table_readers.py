"""Names the reader for each syntax of table that `table_syntax` or the check for plain JSON finds."""

from kbgraph.formats.tables.drawn_tables import read_drawn_table
from kbgraph.formats.tables.json_tables import read_json_table
from kbgraph.formats.tables.sparql_results import read_sparql_xml
from kbgraph.formats.tables.tuple_lines import read_tuple_lines

READERS = {
    "json-table": read_json_table,
    "sparql-xml": read_sparql_xml,
    "tuples": read_tuple_lines,
    "drawn-table": read_drawn_table,
}
