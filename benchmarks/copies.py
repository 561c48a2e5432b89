"""Write a large log, as copies of a real one with new case ids: `copies.py LOG COPIES TARGET [DATE_FORMAT]`."""

import gzip
import re
import sys
from datetime import datetime
from io import BytesIO
from pathlib import Path

from lxml import etree

KEYS = ("concept:name", "lifecycle:transition", "time:timestamp", "org:resource")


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
    import pyarrow as pa
    from pyarrow import compute, csv, parquet

    rows = []
    for _, trace in etree.iterparse(BytesIO(gzip.decompress(log.read_bytes())), tag="{*}trace"):
        case = trace.find("*[@key='concept:name']").get("value")
        for event in trace.iterfind("{*}event"):
            values = {attribute.get("key"): attribute.get("value") for attribute in event}
            if date_format:
                values["time:timestamp"] = datetime.fromisoformat(values["time:timestamp"]).strftime(date_format)
            rows.append({"case:concept:name": case} | {key: values.get(key, "") for key in KEYS})
        trace.clear()
    table = pa.Table.from_pylist(rows)
    if target.suffix == ".parquet":
        table = table.set_column(3, KEYS[2], table[KEYS[2]].cast(pa.timestamp("ms", "UTC")))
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
