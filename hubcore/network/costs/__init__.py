"""The cost sheet: one set of books for every model."""
