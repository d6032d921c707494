"""The seven models, a folder each, and the one path by which all are solved."""
