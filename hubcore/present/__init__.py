"""Maps, charts, workbooks and reports, made from a result."""
