"""From one run to its orders, deviations and findings."""
