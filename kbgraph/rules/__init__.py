"""The type `Rule`: its canonical form, its text and its measures."""
