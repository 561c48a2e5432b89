"""The Typer commands: options in, library calls, an exit status out."""

import gc

# Loading the modules and reading a log make millions of objects and few cycles, so the collector should seldom look.
GC_THRESHOLDS = (2_000_000, 50, 50)

gc.set_threshold(*GC_THRESHOLDS)
