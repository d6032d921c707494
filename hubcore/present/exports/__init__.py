"""The files that a result can become."""
