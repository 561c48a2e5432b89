"""Logs, models, costs and stored results, from files to core types."""
