"""From variants to results on a pool or a cluster, and the gates that judge the results."""
