"""What the yard pages need beyond the frame."""
