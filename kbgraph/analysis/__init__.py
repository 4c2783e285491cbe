"""Use cases that only read a graph: mine, propose, check, link, evaluate and explain."""
