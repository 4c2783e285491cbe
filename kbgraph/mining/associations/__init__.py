"""Association rules between the parts of triples, after Abedjan and Naumann."""
