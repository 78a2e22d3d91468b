"""Files, terminal tables and HTML."""
