"""Pictures and words for people: the terminal, chevrons, the map and the report."""
