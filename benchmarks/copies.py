"""Write a large log, as copies of a real one with new case ids: `copies.py LOG COPIES TARGET [DATE_FORMAT]`."""

import gzip
import re
import sys
from collections import defaultdict
from datetime import datetime
from io import BytesIO
from pathlib import Path

from lxml import etree

HEADER = ("case:concept:name", "concept:name", "start_timestamp", "time:timestamp", "org:resource")


def as_xes(log: Path, copies: int, target: Path) -> None:
    text = gzip.decompress(log.read_bytes())
    first, last = text.index(b"<trace"), text.rindex(b"</log>")
    pieces = re.split(rb'(?s)(<trace.*?key="concept:name" value=")', text[first:last])
    with open(target, "wb") as file:
        file.write(text[:first])
        for copy in range(copies):
            file.writelines(piece + b"%d-" % copy if i % 2 else piece for i, piece in enumerate(pieces))
        file.write(text[last:])


def as_table(log: Path, copies: int, target: Path, date_format: str | None) -> None:
    """A row per activity instance."""
    import pyarrow as pa
    from pyarrow import compute, csv, parquet

    rows = []
    for _, trace in etree.iterparse(BytesIO(gzip.decompress(log.read_bytes())), tag="{*}trace"):
        case, started = trace.find("*[@key='concept:name']").get("value"), defaultdict(list)
        for event in trace.iterfind("{*}event"):
            values = {attribute.get("key"): attribute.get("value") for attribute in event}
            activity, time = values["concept:name"], values["time:timestamp"]
            time = datetime.fromisoformat(time).strftime(date_format) if date_format else time
            if (phase := values.get("lifecycle:transition", "complete").lower()) == "start":
                started[activity].append(time)
            elif phase == "complete":
                start = started[activity].pop(0) if started[activity] else time
                rows.append((case, activity, start, time, values.get("org:resource", "")))
        trace.clear()
    table = pa.table(dict(zip(HEADER, zip(*rows, strict=True), strict=True)))
    if target.suffix == ".parquet":
        for i in (2, 3):
            table = table.set_column(i, HEADER[i], table[i].cast(pa.timestamp("ms", "UTC")))
        writer = parquet.ParquetWriter(target, table.schema)
    else:
        writer = csv.CSVWriter(target, table.schema, write_options=csv.WriteOptions(quoting_style="none"))
    with writer:
        for copy in range(copies):
            cases = compute.binary_join_element_wise(str(copy), table[0], "-")
            writer.write_table(table.set_column(0, table.column_names[0], cases))


if __name__ == "__main__":
    source, count, path, *spelling = sys.argv[1:]
    if path.endswith(".xes"):
        as_xes(Path(source), int(count), Path(path))
    else:
        as_table(Path(source), int(count), Path(path), *spelling or [None])
