"""A net and a p-trace as flat integer arrays, and the state spaces that the engines share."""
