"""P-traces, nets, costs, alignments and results: immutable data and pure functions, no I/O."""
