"""Scores missing facts and orders the review queue."""
