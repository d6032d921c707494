"""From files as they were saved to tables in the schema's terms. `hubcore.network.reading` runs the steps."""
