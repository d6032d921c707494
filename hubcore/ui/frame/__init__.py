"""The frame that every model page shares."""
