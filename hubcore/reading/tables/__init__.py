"""From judged sheets to tables in the schema's terms and the network's units."""
