"""Event logs: XES, MXML and tables, their times, and their activity instances."""
