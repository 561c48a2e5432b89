"""Which columns a table is read by: values overrule names, close readings ask, and every choice can be written down."""

import shlex
from dataclasses import replace

import pytest

from ualign_cli import LogOptions, PetriNet, UalignError, read_log

ABC = PetriNet.build(
    "pqrs",
    {"a": "A", "b": "B", "c": "C"},
    [(source, target, 1) for source, target in ("pa", "aq", "qb", "br", "rc", "cs")],
    {"p": 1},
    [{"s": 1}],
)


def table(cases=6, **columns):
    """Each case does A, B and C, and the file has them as C, A, B. A column is a function of case and step."""
    rows = [[str(cell(case, step)) for cell in columns.values()] for case in range(cases) for step in (2, 0, 1)]
    return "".join(",".join(row) + "\n" for row in [list(columns), *rows])


def case_id(case, step):
    return f"k{case}"


def activity(case, step):
    return "ABC"[step]


def day(case, step):
    return f"2025-03-{13 + case % 15}"


def moment(case, step):
    return f"{day(case, step)} 1{step}:00"


def later(case, step):
    return f"{day(case, step)} 1{step}:30"


@pytest.fixture
def read(write):
    return lambda content, model=ABC, **options: read_log(write("log.csv", content), LogOptions(**options), model=model)


def pinned(log):
    roles = ("case", "activity", "start", "end", "lifecycle", "instance")
    return {f"{role}_key": log.keys.get(role, "") for role in roles}


TIMES = {
    "the case's start": ({"timestamp": moment, "start_date": lambda case, step: "2025-03-01"}, "timestamp"),
    "the case's end": ({"ts": moment, "end_time": lambda case, step: moment(case, 5)}, "ts"),
    "a load time": ({"created": moment, "dw": lambda case, step: f"2025-04-01 02:00:{case}{2 - step}"}, "created"),
    "an update": ({"opened_at": lambda case, step: moment(case, 0), "updated_at": moment}, "updated_at"),
    "a place": ({"end": lambda case, step: "Rome" + "abc"[step], "timestamp": moment}, "timestamp"),
    "a day beside its time": ({"date": day, "logged": moment}, "logged"),
    "a flag": ({"completed": lambda case, step: step % 2, "when": moment}, "when"),
    "minutes spent": ({"date": moment, "time": lambda case, step: 50 - step}, "date"),
    "a due date": ({"due": lambda case, step: moment(case, 9 - step), "logged": moment}, "logged"),
    "a simulation's clock": ({"sim_time": lambda case, step: case + step / 4}, "sim_time"),
    "SAP's two halves": (
        {"ERDAT": lambda case, step: 20250314, "ERZET": lambda case, step: f"0{step}1500"},
        "ERDAT + ERZET",
    ),
    "a zone": (
        {"time": lambda case, step: moment(case, 5 - step), "tz": lambda case, step: f"-0{2 * step}:00"},
        "time + tz",
    ),
}


@pytest.mark.parametrize("name", TIMES)
def test_the_values_tell_the_time(read, name):
    columns, end = TIMES[name]
    content = table(case=case_id, activity=activity, **columns)
    log = read(content)
    assert log.keys == {"case": "case", "activity": "activity", "end": end}
    assert [(variant.trace.activities, variant.trace.first) for variant in log.variants] == [(tuple("ABC"), (0, 1, 2))]
    assert replace(read(content, **pinned(log)), notices=()) == replace(log, notices=())


CASES = {
    "few customers order twice": ({"Customer ID": lambda case, step: case % 29, "Sale": case_id}, "Sale"),
    "a request's trace": ({"trace_id": lambda case, step: f"{case}x{step}", "order_id": case_id}, "order_id"),
    "a learner": ({"Component": lambda case, step: "Quiz", "User full name": case_id}, "User full name"),
    "an item of an order": ({"PO": lambda case, step: case // 2, "Item": lambda case, step: case % 2}, "PO + Item"),
}


@pytest.mark.parametrize("name", CASES)
def test_the_model_tells_the_case(read, name):
    columns, key = CASES[name]
    content = table(30, **columns, activity=activity, time=moment)
    log = read(content)
    assert (log.keys["case"], len(log.cases)) == (key, 30)
    assert read(content, **pinned(log)).cases == log.cases


def test_a_sample_that_meets_no_case_twice_does_not_take_a_coarser_column(read):
    rows = [f"{case},v{case % 40},{name}\n" for name in "ABC" for case in range(20_000)]
    assert len(read("po_number,vendor_id,activity\n" + "".join(rows)).cases) == 20_000


def test_the_id_of_a_start_and_its_complete_is_the_instance(read):
    rows = [
        f"{name},{case},{3 * case + step},{word},{time(case, step)}\n"
        for case in range(4)
        for step, name in enumerate("ABC")
        for word, time in (("start", moment), ("complete", later))
    ]
    log = read("handling,who,handling_id,type,time\n" + "".join(rows), case_key="who")
    assert (log.keys["lifecycle"], log.keys["instance"]) == ("type", "handling_id")
    assert len(read("handling,patient,handling_id,type,time\n" + "".join(rows), model=None).cases) == 4


def test_the_status_of_a_case_is_no_lifecycle(read):
    log = read(table(case=case_id, activity=activity, status=lambda case, step: "Completed" if case else "Started"))
    assert "lifecycle" not in log.keys and not log.ignored


def test_of_two_statuses_the_new_is_the_activity(read):
    assert read(table(case=case_id, old=lambda case, step: "CAB"[step], new=activity)).keys["activity"] == "new"


def test_a_guess_can_be_switched_off(read):
    content = table(case=case_id, activity=activity, start=moment, end=later)
    assert "start" in read(content).keys and "start" not in read(content, start_key="").keys
    assert read(content, end_key="").ordering == "file"
    assert LogOptions(start_key="").flags() == ["--start-key ''"]


def test_a_column_that_orders_ties_is_named(read):
    log = read(table(case=case_id, activity=activity, date=day, **{"sort no": lambda case, step: step}))
    assert log.notices[-1].endswith("give --tie-key 'sort no'")
    log = read(table(case=case_id, activity=activity, seq=lambda case, step: step))
    assert log.notices[0].endswith("give --end-key seq")


def test_close_readings_ask_with_a_command_that_keeps_the_options(read):
    name = "it's $(x)"
    content = table(case=case_id, step=activity, **{name: moment, "y": lambda case, step: moment(case, 2 - step)})
    with pytest.raises(UalignError, match="no clear time column") as error:
        read(content, ignore="a b", keep_unfinished=True)
    words = shlex.split(str(error.value).partition("as in: ")[2])
    assert words[3:6] == ["--keep-unfinished", "--ignore", "a b"] and words[-2:] == ["--end-key", name]


def test_a_column_that_makes_no_cases_is_not_proposed(read):
    content = table(200, project_id=lambda case, step: case % 3, activity=activity, time=moment)
    with pytest.raises(UalignError, match=r"no clear case column.*--case-key COLUMN"):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "case,A,B\n1,2025-03-14,2025-03-15\n2,2025-03-14,\n",
        "Issue key,Project,Status,Created,Updated,Resolved\n"
        + "".join(f"P-{n},P,{'ABC'[n]},2025-03-14,2025-03-15,2025-03-16\n" for n in range(3)),
    ],
)
def test_a_row_per_case_is_refused_by_that_name(read, content):
    with pytest.raises(UalignError, match="a row per case and a column per step"):
        read(content)


def test_several_case_keys_are_joined(read, write):
    assert LogOptions(case_key="x").case_key == LogOptions(case_key=["x"]).case_key == "x"
    assert LogOptions(case_key=["x", "y"]).flags() == ["--case-key x", "--case-key y"]
    assert list(read("x,y,activity\n1,a,A\n1,b,A\n", case_key=["x", "y"]).cases) == ["1+a", "1+b"]
    event = '<event><string key="concept:name" value="A"/></event>'
    traces = [f'<trace><string key="x" value="1"/><string key="y" value="{y}"/>{event}</trace>' for y in "ab"]
    path = write("log.xes", f"<log>{''.join(traces)}</log>")
    log = read_log(path, LogOptions(case_key=["x", "y"]))
    assert list(log.cases) == list(read_log(path, LogOptions(**log.guessed)).cases) == ["1+a", "1+b"]
    with pytest.raises(UalignError, match="nothing in the log has a value for 'z'"):
        read_log(path, LogOptions(case_key=["x", "z"]))


def test_a_lifecycle_whose_starts_all_come_first_is_named(write):
    rows = [
        f"k{case},{name},2025-03-01T{10 + step}:{minute},{word}\n"
        for word, minute in (("start", "00"), ("complete", "30"))
        for case in range(10_000)
        for step, name in enumerate("ab")
    ]
    log = read_log(write("log.csv", "case,activity,time,phase\n" + "".join(rows)))
    assert "give --lifecycle-key phase" in "\n".join(log.notices)
