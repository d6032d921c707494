"""The business case page."""
