"""Give every place that the files name a node and a position."""
