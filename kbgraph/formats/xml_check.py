"""What the RDF/XML parser would let through: a file cut short, another XML language, outside entities."""

from xml.parsers import expat

from kbgraph.formats.files import InputFile
from kbgraph.graph.vocabulary import OWL, RDF


def check_xml(file: InputFile) -> None:
    parser = expat.ParserCreate(encoding="utf-8" if file.is_transcoded else None, namespace_separator="")

    def refuse_external(name: str, *declaration: object) -> None:
        if address := declaration[3]:
            cause = f"the entity {name!r} refers to {address}, and kbgraph opens no other document"
            raise file.error(cause, parser.CurrentLineNumber)

    def check_root(name: str, attributes: dict[str, str]) -> None:
        parser.StartElementHandler = None
        if name == RDF + "RDF" or any(attribute.startswith(RDF) for attribute in attributes):
            return
        if name == OWL + "Ontology":
            raise file.error("this is OWL/XML, which is not RDF. Save the ontology as RDF/XML or Turtle")
        if ".rdf" not in file.short_name.lower() and file.line_with(RDF) is None:
            raise file.error(f"this is XML with the root element <{name}>, not RDF/XML")

    parser.EntityDeclHandler = refuse_external
    parser.StartElementHandler = check_root
    try:
        for block in file.blocks():
            parser.Parse(block)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code).replace("no element found", "the file ends too early")
        cause = cause.replace(
            "not well-formed (invalid token)", "a stray character, or text that is not UTF-8"
        )
        raise file.error(f"not well-formed XML: {cause}", error.lineno) from error
    except (LookupError, ValueError) as error:
        raise file.error(f"its encoding cannot be read ({error}). Save the file as UTF-8", 1) from error
