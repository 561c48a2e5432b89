"""The time-window programme for nets that reduce to a process tree."""
