"""The seven models, a folder each, and the one path by which all are solved."""

from hubcore.kernel_cache import keep_fresh

keep_fresh("hubcore")
