"""Programs written against 0.1.0 keep working, and the files that it wrote, in the folder beside this, still open."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from support import surface
from support.command import CLAIMS, PAPER, SAMPLES, records, ualign

from ualign_cli import AlignOptions, Costs, LogOptions, PTrace, align, align_log, load_results, read_log, read_model

STORED = Path(__file__).with_name("release_0_1_0")


def stored(name):
    return json.loads((STORED / name).read_text())


def test_every_name_and_argument_is_kept():
    today = surface.library()
    for name, parameters in stored("library.json").items():
        assert name in today
        for parameter, (position, default) in (parameters or {}).items():
            assert today[name][parameter][0] == position, (name, parameter)
            assert default in (None, today[name][parameter][1]), (name, parameter)
        added = (today[name] or {}).keys() - (parameters or {}).keys()
        assert all(today[name][parameter][1] is not None for parameter in added), name


def test_every_flag_is_kept():
    today = surface.flags()
    for flag, (default, choices) in stored("flags.json").items():
        assert today[flag][0] == default and set(choices) <= set(today[flag][1]), flag


def test_a_program_gets_the_same_answers():
    log, net = read_log(SAMPLES / "claims.csv", LogOptions(order="interval")), read_model(CLAIMS[1])
    batch = align_log(log, net, AlignOptions(timeout=10, costs=Costs({}, {}, 1, 1)), jobs=2, max_memory=1 << 30)
    then = list(load_results(STORED / "claims.jsonl"))
    assert (len(batch), batch.notices, batch.variant_ids) == (15, [], [result.variant for result in then])
    for now, old in zip(batch.results({}, lambda: None), then, strict=True):
        assert (now.cases, now.status, now.cost, now.fitness) == (old.cases, old.status, old.cost, old.fitness)
        assert now.stats["run"].items() >= old.stats["run"].items()
    assert align(PTrace.from_intervals([("b", 0, 1), ("c", 2, 3), ("d", 4, 6), ("e", 5, 7)]), PAPER[1]).cost == 3


@pytest.mark.parametrize("name", ["claims.jsonl", "paper.jsonl"])
def test_results_open_whole(name, tmp_path):
    for line, result in zip((STORED / name).read_text().splitlines(), load_results(STORED / name), strict=True):
        assert json.loads(line).items() <= json.loads(result.to_json()).items()
    ualign("report", STORED / name, "-o", tmp_path / "report.html")
    assert result.variant in ualign("show", STORED / name, "--case", result.cases[0]).stdout


def test_stored_results_give_the_stored_summary(tmp_path):
    ualign("check", STORED / "claims.jsonl", "--min-fitness", 0.96, "--summary", tmp_path / "s.json")
    assert {**stored("summary.json"), "gates": 0}.items() <= {
        **json.loads((tmp_path / "s.json").read_text()),
        "gates": 0,
    }.items()
    ualign("check", STORED / "claims.jsonl", "--min-fitness", 0.97, status=1)


@pytest.mark.parametrize("command", [("check", STORED / "claims.jsonl"), ("batch", *CLAIMS)], ids=["check", "batch"])
def test_the_baseline_passes_its_gates(command):
    gates = [word for kind in ("deviating", "overlap", "order_deviation") for word in ("--fail-on", kind)]
    ualign(*command, *gates, "--max-cost", 0, "--baseline", STORED / "baseline.json")
    ualign(*command, *gates, status=1)


def test_results_resume(write):
    lines = (STORED / "claims.jsonl").read_bytes().splitlines(keepends=True)
    path = write("r.jsonl", b"".join(lines[:7]) + lines[7][:50])
    ualign("batch", *CLAIMS, "-o", path, "--resume")
    assert path.read_bytes().startswith(b"".join(lines[:7]))
    assert [(r["variant"], r["cost"]) for r in records(path)] == [
        (r["variant"], r["cost"]) for r in records(STORED / "claims.jsonl")
    ]
    ualign("check", path)


@pytest.mark.parametrize(
    ("name", "rest"),
    [
        ("paper.jsonl", [PAPER[1], "--algorithm", "unfold", "--keep-silent", "--costs", SAMPLES / "costs.csv"]),
        ("tree.jsonl", [STORED / "tree.ptml"]),
    ],
)
def test_results_of_other_options_and_models_resume(tmp_path, name, rest):
    path = Path(shutil.copy(STORED / name, tmp_path))
    ualign("batch", PAPER[0], *rest, "-o", path, "--resume")
    assert [record["cost"] for record in records(path)] == [record["cost"] for record in records(STORED / name)]
    ualign("batch", *CLAIMS, "-o", path, "--resume", status=2)


@pytest.mark.parametrize(("flag", "name"), [("--csv", "cases.csv"), ("--variants-csv", "variants.csv")])
def test_tables_only_gain_columns(tmp_path, flag, name):
    ualign("batch", *CLAIMS, flag, tmp_path / name)
    then, now = (list(csv.reader((folder / name).read_text().splitlines())) for folder in (STORED, tmp_path))
    assert [row[: len(then[0])] for row in now] == then
