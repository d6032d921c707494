"""The steps of `make_graphs`."""
