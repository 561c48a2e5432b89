"""Stored results: JSONL, checked line by line."""

import io
import re
from collections.abc import Iterator
from typing import Any

import orjson

from ualign_cli.core.errors import UalignError
from ualign_cli.core.result import SCHEMA, STATUSES, Result
from ualign_cli.core.text import quoted
from ualign_cli.readers.sniff import unicode_encoding
from ualign_cli.readers.source import Path, name_of, open_source

KINDS = ("sync", "log", "model", "silent")


def load_results(path: Path) -> Iterator[Result]:
    """The results in a JSONL file that `ualign batch` wrote, one at a time. It may be compressed, or `-`.

    Raises `UalignError` at the first line that is not a whole record, and for a file with none.
    """
    for place, line in _stored_lines(path):
        yield parse_result(line, place)


def find_result(path: Path, case: str | None, variant: str | None) -> Result:
    """The result that has the case, or else the only one whose id begins with `variant`."""
    wanted = variant or ""
    # Most lines can be passed over unparsed, unless another tool may have escaped the id differently.
    needle = f'"{wanted}' if case is None else f'"{case}"' if re.fullmatch(r"[\w .:#-]*", case, re.A) else ""
    found: dict[str, Result] = {}
    for number, (place, line) in enumerate(_stored_lines(path)):
        if needle in line or not number:
            result = parse_result(line, place)
            if case in result.cases:
                return result
            if case is None and result.variant.startswith(wanted):
                found[result.variant] = result
            if len(found) > 1:
                raise UalignError(f"{name_of(path)}: several variant ids begin with {quoted(wanted)}; give more of it")
    if not found:
        what = f"variant {quoted(wanted)}" if case is None else f"case {quoted(case)}"
        raise UalignError(f"{name_of(path)}: there is no {what}; `ualign batch --csv` lists the ids")
    return found.popitem()[1]


def _stored_lines(path: Path) -> Iterator[tuple[str, str]]:
    """Each line that is not blank, after its place for error messages."""
    with open_source(path) as source:
        if not source.head.strip():
            raise source.error("the file holds no results; write them with `ualign batch -o`")
        # Some shells write redirected output as UTF-16.
        text = io.TextIOWrapper(io.BufferedReader(source, 1 << 16), unicode_encoding(source.head), newline="\n")
        try:
            for number, line in enumerate(text, 1):
                if not line.isspace():
                    yield f"{source.name}, line {number}", line
        except UnicodeError:
            raise source.error("this is not UTF-8 text; give the JSONL that `ualign batch -o` wrote") from None


def parse_result(line: str | bytes, place: str) -> Result:
    try:
        record = orjson.loads(line)
        if record["schema"] > SCHEMA:
            raise UalignError(
                f"{place}: the record has the schema {record['schema']}, and this ualign reads {SCHEMA}; upgrade it"
            )
        _check(record)
        return Result.from_record(record)
    except KeyError as error:
        fault = f"it has no field {error}"
    except orjson.JSONDecodeError:
        fault = "it is not whole JSON"
    except (TypeError, ValueError, AttributeError):
        fault = "a field has a wrong value"
    raise UalignError(
        f"{place}: this is not a result record: {fault}; give the JSONL of `ualign batch -o`, "
        "and finish an interrupted run with --resume"
    )


def _is_count(value: Any) -> bool:
    return type(value) is int and value >= 0


def _check(record: dict[str, Any]) -> None:
    """Raise `ValueError` unless the record is sound enough for every gate and view."""
    moves, found, status = record["moves"], record["deviations"], record["status"]
    kinds = [move["kind"] for move in moves]
    of_kind = {kind: {i for i, other in enumerate(kinds) if other == kind} for kind in KINDS}
    logged, modelled = of_kind["sync"] | of_kind["log"], of_kind["sync"] | set(found["model_only_events"])
    orders: list[Any] = [
        (logged, record["log_order"], found["log_only_dependencies"]),
        (modelled, record["model_order"], found["model_only_dependencies"], found["overlaps"]),
        (range(len(moves)), record["run_order"]),
    ]
    run = record.get("stats", {}).get("run", {"id": "", "variants": 0})
    sound = (
        record["schema"] == SCHEMA
        and status in STATUSES
        and type(record["cases"]) is list
        and all(type(text) is str for text in (record["variant"], record["algorithm"], run["id"], *record["cases"]))
        and type(record.get("message", "")) is str
        and all(map(_is_count, (record["events"], record["worst"], record.get("lower_bound", 0), run["variants"])))
        and (record["cost"] is None if status in ("timeout", "error") else _is_count(record["cost"]))
        and (status == "deviating") == bool(record["cost"])
        and (record["cost"] or 0) <= record["worst"]
        and sum(map(len, of_kind.values())) == len(moves)
        and all(type(move["transition" if move["kind"] == "silent" else "activity"]) is str for move in moves)
        and all(type(i) is int for i in (*found["log_only_events"], *found["model_only_events"]))
        and set(found["log_only_events"]) == of_kind["log"]
        and of_kind["model"] <= set(found["model_only_events"]) <= of_kind["model"] | of_kind["silent"]
        and all(
            type(a) is type(b) is int and a < b and a in nodes and b in nodes
            for nodes, *lists in orders
            for pairs in lists
            for a, b in pairs
        )
    )
    if not sound:
        raise ValueError
