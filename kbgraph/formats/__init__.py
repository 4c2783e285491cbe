"""Files to and from statements and rules."""
