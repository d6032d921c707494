"""From grids of cells to tables in the schema's terms."""
