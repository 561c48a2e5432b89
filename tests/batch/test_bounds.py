"""What is said of a variant that is not decided."""

import json

from support.command import records, ualign
from support.workloads import busy_files, endless_files


def test_a_timeout_has_its_best_alignment_and_can_prove_a_gate(write, tmp_path):
    results, summary = tmp_path / "r.jsonl", tmp_path / "s.json"
    ualign("batch", *endless_files(write), "--timeout", 0.3, "-o", results, "--summary", summary, status=3)
    line = records(results)[1]
    assert (line["cost"], line["upper_bound"]) == (None, 2)
    assert sorted((move["kind"], move["activity"]) for move in line["best"]["moves"]) == [("log", "b"), ("model", "a")]
    low, high = json.loads(summary.read_text())["fitness_range"]
    assert (round(low * 7), round(high * 7)) == (4, 6 - line["lower_bound"])
    assert "not proven optimal" in ualign("show", results, "--case", "endless").stdout
    ualign("check", results, "--max-cost", 2, status=3)
    ualign("check", results, "--max-cost", 2, "--min-fitness", 0.5, "--allow-bounded")
    ualign("check", results, "--max-cost", 1, "--allow-bounded", status=3)


def test_a_time_limit_bounds_every_variant_and_resume_goes_on(write, tmp_path):
    command, results = ["batch", *busy_files(write, 60)], tmp_path / "r.jsonl"
    ualign(*command, "--time-limit", 0.001, "-o", results, status=3)
    exact = records(ualign(*command))
    for line, known in zip(records(results), exact, strict=True):
        assert line.get("lower_bound", line["cost"]) <= known["cost"] <= line.get("upper_bound", line["cost"])
    ualign(*command, "-o", results, "--resume")
    assert [line["cost"] for line in records(results)] == [line["cost"] for line in exact]
