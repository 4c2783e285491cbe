"""Rule files: AMIE's, AnyBURL's and our own."""
