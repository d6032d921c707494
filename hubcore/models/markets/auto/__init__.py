"""Hubcore's own method."""
