"""From rules to ranked proposals with evidence."""
