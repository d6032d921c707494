"""What reports say, and their HTML and PDF."""
