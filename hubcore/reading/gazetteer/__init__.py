"""Places by name or code, offline."""
