"""Learns what holds in a graph, and finds the errors and gaps that break it."""
