"""Real logs against their known optimal costs, replayed by the checker that comes with the data."""

import csv
import runpy

import pytest
from support.command import DATA, needs_data, ualign

pytestmark = needs_data
BENCHMARK = DATA / "benchmark"


@pytest.mark.parametrize(
    ("algorithm", "name"),
    [
        *(("auto", name) for name in ("production", "permit", "prCm6", "parallel70", "mesh6", "ML4", "M6", "M10")),
        *(("unfold", name) for name in ("sepsis", "tangle", "a42", "mesh12")),
        *(("astar", name) for name in ("receipt", "parallel30")),
        ("unfold-cost", "tangle"),
    ],
)
def test_costs_and_alignments_are_right(tmp_path, algorithm, name):
    with open(BENCHMARK / "pairs.csv") as pairs, open(BENCHMARK / "expected" / f"{name}.csv") as costs:
        pair = next(row for row in csv.DictReader(pairs) if row["pair"] == name)
        expected = {row["case_id"]: row for row in csv.DictReader(costs)}
    log, model, results = BENCHMARK / pair["log"], BENCHMARK / pair["model"], tmp_path / "r.jsonl"
    ualign("batch", log, model, "--order", pair["order"], "--algorithm", algorithm, "-o", results)
    problems, undecided, _ = runpy.run_path(DATA.parent / "check.py")["check"](
        results, log, model, pair["order"], expected
    )
    assert (problems, undecided, results.read_bytes().count(b"\n")) == ([], 0, int(pair["variants"]))
