"""A business case as figures, tables, charts, a report and a workbook."""
