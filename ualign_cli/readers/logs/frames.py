"""Logs that are already in memory: a DataFrame, an Arrow table or a pm4py EventLog."""

from typing import Any

from ualign_cli.core.errors import UalignError
from ualign_cli.readers.logs.collector import Collector
from ualign_cli.readers.logs.table import text_of
from ualign_cli.readers.logs.xes_keys import Attributes, Keys

BLOCK_CASES = 1000


def read_objects(log: Any, collector: Collector) -> None:
    """Add the cases of any of them to the collector."""
    if any(hasattr(log, name) for name in ("itertuples", "__arrow_c_stream__", "collect_schema")) and not hasattr(
        log, "dtype"
    ):
        from ualign_cli.readers.logs.arrow import read_frame

        read_frame(log, collector)
    elif hasattr(log, "classifiers"):
        keys = Keys(collector, {name: " ".join(f"'{key}'" for key in own) for name, own in log.classifiers.items()})

        def texts(values: Any, wanted: list[str]) -> Attributes:
            return {str(key): text_of(values[key]) for key in values if keys.takes_all or key in wanted}

        if not all(hasattr(trace, "attributes") for trace in log):
            raise UalignError("an EventStream has no cases; pass pm4py.convert_to_event_log(stream)")
        for at in range(0, len(log), BLOCK_CASES):
            traces = log[at : at + BLOCK_CASES]
            cases = [(texts(t.attributes, keys.of_cases), [texts(e, keys.of_events) for e in t]) for t in traces]
            collector.add(keys.block_of(cases))
    else:
        raise UalignError(
            f"a log is a path, a DataFrame, an Arrow table or a pm4py EventLog, not a {type(log).__name__}"
        )
