"""Files for programs: JSONL, CSV, JSON and JUnit."""
