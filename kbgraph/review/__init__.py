"""The review queue: its order, who looks at what, and decisions."""
