"""`make demo`: the main job on a real graph of places, with some facts withheld."""
