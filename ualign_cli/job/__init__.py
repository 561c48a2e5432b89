"""Whole jobs, from inputs to outputs. The library and the command both call these."""
