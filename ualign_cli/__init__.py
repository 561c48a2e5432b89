"""Optimal alignments of partially ordered event logs with Petri nets."""

__version__ = "0.1.0"
