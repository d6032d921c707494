"""What a network is: its schema, options, checks, travel and aggregation."""
