"""How planners write things: the words in headers, and numbers, dates and periods in cells."""
