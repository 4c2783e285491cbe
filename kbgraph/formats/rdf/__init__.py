"""Reads the RDF syntaxes. Oxigraph parses them; these modules guard it and explain its errors."""
