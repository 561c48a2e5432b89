"""Compiled containers and buffers. They know nothing of processes."""
