"""What one yard can handle, and the designs on offer."""
