"""A solved plan as plain data, and the words, map layers and charts that describe it."""
