"""The names that have a meaning of their own, as IRIs and as tables abbreviate them."""

BLANK_PREFIX = "bnode://"

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
XSD = "http://www.w3.org/2001/XMLSchema#"
SKOS = "http://www.w3.org/2004/02/skos/core#"

RDF_TYPE = RDF + "type"
OWL_SAME_AS = OWL + "sameAs"

TYPE_PREDICATES = (RDF_TYPE, "rdf:type")
SAME_AS_PREDICATES = (OWL_SAME_AS, "owl:sameAs")

# Best first.
LABEL_PREDICATES = (
    RDFS + "label",
    SKOS + "prefLabel",
    "http://schema.org/name",
    "https://schema.org/name",
    "http://xmlns.com/foaf/0.1/name",
    "http://purl.org/dc/terms/title",
)
