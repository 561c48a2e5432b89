"""Files as other tools save them, against the facts in their SOURCES.tsv."""

import csv
import re
from ast import literal_eval

import pytest
from support.command import DATA, needs_data

from ualign_cli import LogOptions, ModelOptions, UalignError, align_log, read_log, read_model
from ualign_cli.views.inspection import log_facts, model_facts

pytestmark = needs_data
DIALECTS = DATA / "dialects"

# What a file is refused with, and the options that mend it, where any can.
REFUSED = {
    "prom5_sap.pnml": ("6 source places.*--initial-marking", {"initial_marking": "place_2"}),
    **{
        name: ("no sink place.*--final-marking", {"final_marking": ""})
        for name in ("ebi_a.pnml", "woped_vending.pnml", "pipe_readers.xml", "epnk_mutex.pnml", "iso_sample.pnml")
    },
    "apromore_reset.pnml": ("'reset'", None),
    "tapaal_combined.pnml": ("'inhibitor'", None),
    "tapaal_complaint.tapn": ("timed-arc", None),
    "apromore_missing_time.xes": ("has no timestamp.*--on-bad-time", {"on_bad_time": "file-order"}),
    "opyenxes_csv.xes": ("'Activity'.*--activity-key", {"activity_key": "Activity"}),
}


def sources():
    if not DIALECTS.is_dir():
        return []
    with open(DIALECTS / "SOURCES.tsv", encoding="utf-8") as file:
        rows = [
            row for row in csv.DictReader(file, delimiter="\t") if row["file"] not in ("running.bpmn", "running.ptml")
        ]
    listed = re.compile(r"(\w+)=(\d+|\{[^}]*\})")
    return [
        pytest.param(r["file"], {k: literal_eval(v) for k, v in listed.findall(r["facts"])}, id=r["file"]) for r in rows
    ]


@pytest.mark.parametrize(("name", "facts"), sources())
def test_a_file_gives_its_facts_or_names_the_cause(name, facts):
    read, options = (read_model, ModelOptions) if "places" in facts else (read_log, LogOptions)
    message, mending = REFUSED.get(name, (None, {}))
    if message:
        with pytest.raises(UalignError, match=message):
            read(DIALECTS / name)
    if mending is None:
        return
    found = read(DIALECTS / name, options(**mending))
    if "places" in facts:
        found = model_facts(found)
        flattened = {"transitions": 8, "arcs": 18} if name == "woped_subprocess.pnml" else {}
        expected = {key: facts[key] for key in ("places", "transitions", "arcs", "weighted_arcs")} | flattened
        expected["silent_transitions"] = facts["marked_silent"] + facts["unnamed"]
        expected |= {"initial_marking": facts["initial"]} if "initial" in facts else {}
        expected |= {"final_markings": [facts["final"]]} if "final" in facts else {}
    else:
        found = log_facts(found)
        expected = {"cases": facts["cases"], "events": facts.get("events", facts.get("rows", found["events"]))}
        if "pairs" in facts or "complete_only" in facts:
            expected["instances"] = facts.get("pairs", 0) + facts.get("complete_only", 0)
        if facts.get("activities") and not found["ignored_events"]:
            expected["activities"] = facts["activities"]
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize("log", ["nitro_running.xes.gz", "running.csv"])
@pytest.mark.parametrize("model", ["prom6_running.pnml", "running.bpmn", "running.ptml"])
def test_the_running_example_fits_in_every_format(log, model):
    assert [(result.count, result.cost) for result in align_log(DIALECTS / log, DIALECTS / model, jobs=1)] == [
        (1, 0)
    ] * 6
