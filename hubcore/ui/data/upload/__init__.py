"""Files that are uploaded, and the planner's answers about them."""
