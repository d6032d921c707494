"""From users' files to a network, and back."""
