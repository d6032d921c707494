"""From lists of lanes, shipments, rates or FAF rows to one table of yearly flows."""
