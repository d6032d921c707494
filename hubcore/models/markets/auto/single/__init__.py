"""Single allocation: each node sends and receives all its routed lanes through one hub."""
