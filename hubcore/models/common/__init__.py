"""What models share: their shape, settings, sites, lanes and accounts."""
