"""The Data page: upload, review, edit, aggregate and download a network."""
