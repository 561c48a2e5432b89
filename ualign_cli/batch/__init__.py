"""From variants to results in order, on a pool or a cluster."""
