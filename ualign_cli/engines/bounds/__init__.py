"""Lower bounds on the remaining cost, which direct the searches."""
