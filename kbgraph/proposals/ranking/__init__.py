"""The ranker: it gathers signals for candidate facts, and learns their worth by hiding known facts."""
