"""Logs that are already in memory: a pandas DataFrame or a pm4py EventLog. Neither library is imported."""

from typing import Any

from ualign_cli.core.errors import UalignError
from ualign_cli.readers.logs.collector import Collector
from ualign_cli.readers.logs.table import read_table
from ualign_cli.readers.logs.xes_keys import begin_xes


def _text(value: Any) -> str | None:
    return None if value is None else value.isoformat() if hasattr(value, "isoformat") else str(value)


def read_objects(log: Any, collector: Collector) -> None:
    """Add the cases of either to the collector."""
    if hasattr(log, "itertuples"):
        cells = log.astype(object).where(log.notna(), None).itertuples(index=False, name=None)
        rows = ((i, [_text(value) or "" for value in row]) for i, row in enumerate(cells, 1))
        read_table(list(map(str, log.columns)), rows, collector)
    elif hasattr(log, "classifiers"):
        declared = {name: " ".join(f"'{key}'" for key in keys) for name, keys in log.classifiers.items()}
        keys = begin_xes(collector, declared)
        for trace in log:
            if not hasattr(trace, "attributes"):
                raise UalignError("an EventStream has no cases; pass pm4py.convert_to_event_log(stream)")
            events = [tuple(_text(event.get(key)) for key in keys.event) for event in trace]
            collector.add(_text(trace.attributes.get(keys.case)), events)
    else:
        raise UalignError(f"a log is a path, a pandas DataFrame or a pm4py EventLog, not a {type(log).__name__}")
