"""The schema, reading and checking files, distances and aggregation."""
