"""The report: charts described once, then drawn for the page and as files."""
