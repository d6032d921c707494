"""A chart in the browser and in print."""
