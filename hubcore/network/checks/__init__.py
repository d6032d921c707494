"""Type the tables of a network, and report its faults and notices."""
