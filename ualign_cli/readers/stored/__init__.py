"""What users keep beside a log: results, baselines and small tables."""
