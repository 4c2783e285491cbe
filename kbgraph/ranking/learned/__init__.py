"""The learned ranker: features of candidate facts, and the trees that score them."""
