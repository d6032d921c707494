"""Distances, hours and paths between nodes."""
