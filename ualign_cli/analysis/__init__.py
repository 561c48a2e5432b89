"""From all results to the summary, the gates, causes and precision."""
