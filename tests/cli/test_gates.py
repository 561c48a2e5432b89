import json

import pytest
from lxml import etree
from support.command import CLAIMS, PAPER, ualign
from support.documents import interval_xes, sequence
from support.workloads import ENDLESS, endless_files

# Against the paper's net: log fitness 1 - 4 / 20, and half of the cases at cost 0.
CASES = {
    "fits": sequence("bf"),
    "overlaps": [("b", 0, 2), ("f", 1, 3)],
    "extra": sequence("bxf"),
    "worst": sequence("bxxxf"),
}


@pytest.fixture
def inputs(write):
    return write("log.xes", interval_xes(CASES)), PAPER[1]


@pytest.mark.parametrize(
    ("gate", "status", "said"),
    [
        ([], 0, ""),
        (["--min-fitness", "0.8"], 0, "Gate passed: --min-fitness 0.8"),
        (
            ["--min-fitness", "0.85"],
            1,
            "--min-fitness 0.85: log fitness is 0.8000, 0.05 below the minimum\n  case 'worst'",
        ),
        (["--min-fitting-share", "0.5"], 0, "Gate passed"),
        (["--min-fitting-share", "0.51"], 1, "at cost 0 is 0.5000, 0.01 below"),
        (["--max-cost", "3"], 0, "Gate passed"),
        (["--max-cost", "1"], 1, "1 case in 1 variant failed; the worst is 2 above the maximum\n  case 'worst'"),
        (["--fail-on", "deviating"], 1, "2 cases in 2 variants"),
        (
            ["--fail-on", "overlap", "--fail-on", "order_deviation"],
            1,
            "order_deviation: 1 case in 1 variant failed\n  case 'overlaps'",
        ),
    ],
)
def test_batch_and_check_judge_alike(inputs, tmp_path, gate, status, said):
    batch = ualign("batch", *inputs, "-o", tmp_path / "r.jsonl", *gate, status=status)
    assert said in batch.stderr
    assert ualign("check", tmp_path / "r.jsonl", *gate, status=status).stderr == batch.stderr


@pytest.fixture(scope="module")
def undecided(tmp_path_factory):
    """Results with costs 0 and 1, and a timeout whose lower bound is 2: the worst costs are 2, 3 and 4."""
    folder = tmp_path_factory.mktemp("undecided")
    _, model = endless_files(lambda name, text: (folder / name).write_text(text) and folder / name)
    (folder / "log.xes").write_text(
        interval_xes({"first": sequence("a"), ENDLESS: sequence("bxx"), "last": sequence("ax")})
    )
    ualign("batch", folder / "log.xes", model, "--timeout", 0.5, "-o", folder / "r.jsonl", status=3)
    return folder / "r.jsonl"


@pytest.mark.parametrize(
    ("gate", "status", "allowed"),
    [
        ([], 3, 0),
        (["--max-cost", "2"], 3, 0),
        (["--max-cost", "1"], 1, 1),
        (["--min-fitness", "0.6"], 3, 0),
        (["--min-fitness", "0.7"], 1, 1),
        (["--min-fitting-share", "0.3"], 3, 0),
        (["--min-fitting-share", "0.4"], 1, 1),
        (["--fail-on", "overlap"], 3, 0),
        (["--fail-on", "deviating"], 1, 1),
    ],
)
def test_an_undecided_variant_can_fail_a_gate_and_never_pass_one(undecided, gate, status, allowed):
    assert "Gate passed" not in ualign("check", undecided, *gate, status=status).stderr
    ualign("check", undecided, *gate, "--allow-incomplete", status=allowed)


def test_results_that_were_cut_short_pass_no_gate(inputs, write):
    lines = ualign("batch", *inputs).stdout.splitlines(keepends=True)
    assert "lack 2 variants" in ualign("check", write("r.jsonl", "".join(lines[:2])), "--max-cost", 0, status=3).stderr
    assert "line 3" in ualign("check", write("r.jsonl", "".join(lines[:2]) + lines[2][:50]), status=2).stderr
    assert "no results" in ualign("check", write("r.jsonl", ""), status=2).stderr
    assert "upgrade" in ualign("check", write("r.jsonl", lines[0].replace('"schema":1', '"schema":2')), status=2).stderr


def test_a_baseline_lets_only_new_or_worse_findings_fail(inputs, write, tmp_path):
    baseline = tmp_path / "baseline.json"
    ualign("batch", *inputs, "--write-baseline", baseline)
    findings = json.loads(baseline.read_text())["findings"]
    assert sorted(finding["cost"] for finding in findings.values()) == [0, 1, 3] and list(findings) == sorted(findings)
    gates = [
        "--baseline",
        baseline,
        "--max-cost",
        0,
        *(w for kind in ("deviating", "overlap", "order_deviation") for w in ("--fail-on", kind)),
    ]
    ualign("batch", *inputs, *gates)

    def with_cost(cost):
        return "--costs", write("costs.csv", f"activity,log_move,model_move\nx,{cost},1\n")

    assert (
        "2 cases in 2 variants failed as new or worse"
        in ualign("batch", *inputs, *gates, *with_cost(2), status=1).stderr
    )
    assert (
        "better since the baseline: 2 variants"
        in ualign("batch", *inputs, "--baseline", baseline, *with_cost(0)).stderr
    )
    changed = write("changed.xes", interval_xes({"again": CASES["worst"], "new": sequence("b")}))
    said = ualign("batch", changed, PAPER[1], *gates, status=1).stderr
    assert "case 'new'" in said and "'again'" not in said and "no longer occur: 2 variants" in said


def test_junit_and_markdown(inputs, undecided, tmp_path):
    reports = ["--junit", tmp_path / "j.xml", "--markdown", tmp_path / "m.md"]
    ualign("batch", *inputs, "--max-cost", 1, "--min-fitness", 0.5, *reports, status=1)
    root = etree.parse(tmp_path / "j.xml").getroot()
    assert [root.get(count) for count in ("tests", "failures", "errors")] == ["6", "2", "0"]
    assert all("'worst'" in failure.text for failure in root.iter("failure"))
    assert all(failure.text.startswith(failure.get("message")) for failure in root.iter("failure"))
    # Jenkins' junit-10.xsd allows no other attributes on the root, and requires these on a suite.
    assert set(root.attrib) <= {"name", "time", "tests", "failures", "errors"}
    assert all({"name", "tests", "failures", "errors"} <= set(suite.attrib) for suite in root)
    markdown = (tmp_path / "m.md").read_text()
    assert "Conformance check: failed" in markdown and "| deviating | 2 | 50.0% |" in markdown
    ualign("check", undecided, *reports, status=3)
    assert ENDLESS in etree.parse(tmp_path / "j.xml").findtext(".//error")


def test_quiet_still_says_why_a_gate_failed():
    assert ualign("batch", *CLAIMS, "-q", "--max-cost", 0, "--min-fitness", 0.1, status=1).stderr.startswith(
        "Gate failed: --max-cost 0"
    )


def test_nothing_claims_a_gate_that_was_not_given(inputs, tmp_path):
    said = ualign("batch", *inputs, "--markdown", "-", "-o", tmp_path / "r", "--write-baseline", tmp_path / "b").stdout
    assert "Conformance" in said and "passed" not in said
    assert "no gate uses it" in ualign("batch", *inputs, "--baseline", tmp_path / "b").stderr


def test_a_baseline_names_other_reading_options(tmp_path):
    ualign("batch", *CLAIMS, "--granularity", "day", "-o", tmp_path / "r")
    ualign("check", tmp_path / "r", "--write-baseline", tmp_path / "b")
    gates = ["--baseline", tmp_path / "b", "--fail-on", "deviating", "-q"]
    ualign("batch", *CLAIMS, "--granularity", "day", *gates)
    assert (
        "read with --granularity day, and this one with the defaults"
        in ualign("batch", *CLAIMS, *gates, status=1).stderr
    )
