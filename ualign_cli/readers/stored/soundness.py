"""Whether a stored record is sound enough for every gate and view (compiled)."""

from typing import Any, get_args

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import Vector

from ualign_cli.core.alignment import FindingKind
from ualign_cli.core.result import SCHEMA, STATUSES

# A bit for each kind of move, and one for a move that is listed as on one side only.
SYNC = cython.declare(i64, 1)
LOG = cython.declare(i64, 2)
MODEL = cython.declare(i64, 4)
SILENT = cython.declare(i64, 8)
MODEL_ONLY = cython.declare(i64, 16)
KINDS = {"sync": SYNC, "log": LOG, "model": MODEL, "silent": SILENT}
FINDING_KINDS = get_args(FindingKind)


@cython.cfunc
def _require(holds: cython.bint) -> cython.void:
    if not holds:
        raise ValueError


def _is_count(value: Any) -> bool:
    return type(value) is int and value >= 0


def _are_texts(values: Any) -> bool:
    return type(values) is list and set(map(type, values)) <= {str}


def check_record(record: dict[str, Any]) -> None:
    """Raises an error of value, type, key or size unless it is."""
    status, run = record["status"], record.get("stats", {}).get("run", {"id": "", "variants": 0})
    counts = record["events"], record["worst"], record.get("lower_bound", 0), run["variants"]
    _require(
        record["schema"] == SCHEMA
        and status in STATUSES
        and _are_texts(record["cases"])
        and _are_texts(run.get("reading", []))
        and _are_texts([record["variant"], record["algorithm"], run["id"], record.get("message", "")])
        and all(map(_is_count, counts))
        and (record["cost"] is None if status in ("timeout", "error") else _is_count(record["cost"]))
        and (status == "deviating") == bool(record["cost"])
        and (record["cost"] or 0) <= record["worst"]
        and type(record.get("open", False)) is bool
        and _are_texts(record.get("next") or [])
        and (record.get("upper_bound") is None or (_is_count(record["upper_bound"]) and bool(record["best"])))
    )
    _check_alignment(record)
    if record.get("best") is not None:
        _require(_is_count(record["upper_bound"]))
        _check_alignment(record["best"])


@cython.cfunc
def _check_alignment(record: dict[str, Any]) -> cython.void:
    moves: list[Any] = record["moves"]
    found, kinds = record["deviations"], Vector()
    move: dict[str, Any]
    for move in moves:
        kind: i64 = KINDS.get(move["kind"], 0)
        _require(kind and type(move["transition" if kind == SILENT else "activity"]) is str)
        _require(move["activity"] is None if kind == SILENT else kind == LOG or type(move["transition"]) is str)
        _require(kind != LOG or move["transition"] is None)
        kinds.push(kind)
    for index in found["model_only_events"]:
        kinds.data[_move(index, kinds, MODEL | SILENT)] |= MODEL_ONLY
    logged = {_move(index, kinds, LOG) for index in found["log_only_events"]}
    for i in range(kinds.size):
        _require(kinds.data[i] != MODEL and (kinds.data[i] != LOG or i in logged))
    for pairs in (record["log_order"], found["log_only_dependencies"]):
        _check_pairs(pairs, kinds, SYNC | LOG)
    for pairs in (record["model_order"], found["model_only_dependencies"]):
        _check_pairs(pairs, kinds, SYNC | MODEL_ONLY)
    _check_pairs(found["overlaps"], kinds, SYNC)
    _check_pairs(record["run_order"], kinds, SYNC | MODEL | SILENT)
    for finding in record.get("findings", ()):
        name, indices = finding["kind"], finding["moves"]
        _require(name in FINDING_KINDS and _are_texts([finding["activity"], finding["other"] or ""]))
        _require(len(indices) == 1 + (name in ("overlap", "out_of_order")) and (name != "overlap" or finding["other"]))
        _move(indices[0], kinds, SYNC if name == "overlap" else MODEL if name == "skipped" else LOG)
        _move(indices[len(indices) - 1], kinds, SYNC if name == "overlap" else MODEL | LOG)


@cython.cfunc
def _move(index: Any, kinds: Vector, wanted: i64) -> i64:
    _require(type(index) is int)
    at: i64 = index
    _require(0 <= at < kinds.size and kinds.data[at] & wanted)
    return at


@cython.cfunc
def _check_pairs(pairs: list[Any], kinds: Vector, wanted: i64) -> cython.void:
    for earlier, later in pairs:
        _require(_move(earlier, kinds, wanted) < _move(later, kinds, wanted))
