"""Dirty tables are read as a person would, or get a notice or an error that names the place."""

from datetime import time

import pytest
from support.random_logs import parts_in

from ualign_cli import LogOptions, UalignError, read_log
from ualign_cli.core.limits import MAX_EVENTS
from ualign_cli.readers import source
from ualign_cli.readers.logs import dispatch, table_rows
from ualign_cli.readers.logs.intake import Intake
from ualign_cli.readers.logs.merge import merged
from ualign_cli.readers.logs.whole_log import log_of

HEADER = "case,activity,timestamp\n"
CLEAN = HEADER + "1,a,2025-03-14 09:00\n1,b,2025-03-14 10:00\n"


@pytest.fixture
def read_text(write, monkeypatch):
    """Gives each case's activities and the notices, which must be the same however the log is cut."""

    def outcome(log):
        cases = {case: "".join(log.variants[number].trace.activities) for case, number in log.cases.items()}
        return cases, "\n".join(log.notices)

    def read_both_ways(text, **given):
        path = write("log.csv", text)
        options = LogOptions(**given)
        whole = outcome(read_log(path, options))
        with monkeypatch.context() as cut:
            cut.setattr(table_rows, "BLOCK_ROWS", 1)
            intake = Intake(path, options, frozenset(), jobs=1)
            parts = merged(parts_in(intake, 3), options)
            assert outcome(log_of(parts, intake.plan, intake.notes)) == whole
        return whole

    return read_both_ways


@pytest.mark.parametrize("written", ["1900-01-01 00:00", "0001-01-01", "1753-01-01", "1969-12-31 19:00", "9999-12-31"])
def test_a_placeholder_is_named_and_is_no_time_where_an_option_says_what_then(read_text, written):
    text = f"{CLEAN}1,c,{written}\n"
    cases, said = read_text(text)
    assert sorted(cases["1"]) == ["a", "b", "c"]
    assert "line 4: case '1': a placeholder for no date" in said and "--on-bad-time" in said
    assert read_text(text, on_bad_time="skip")[0] == {"1": "ab"}
    assert read_text(text, on_bad_time="file-order")[0] == {"1": "abc"}


def test_a_placeholder_as_an_end_is_unfinished_work(read_text):
    text = "case,activity,start,end\n1,a,2025-03-14 09:00,2025-03-14 09:10\n1,b,2025-03-14 10:00,1900-01-01 00:00\n"
    assert read_text(text, keep_unfinished=True, start_key="start", end_key="end")[0] == {"1": "ab"}
    with pytest.raises(UalignError, match=r"line 3: .* 1900-01-01, a placeholder"):
        read_text(text, start_key="start", end_key="end")


def test_a_log_that_begins_in_1970_has_no_placeholder(read_text):
    text = HEADER + "1,a,1970-01-01 00:00\n1,b,1970-02-01 09:00\n"
    assert read_text(text, on_bad_time="skip") == ({"1": "ab"}, "")


@pytest.mark.parametrize("word", ["(null)", "<NULL>", "none", "#N/A", "--", "00000000"])
def test_null_words_are_no_time(read_text, word):
    with pytest.raises(UalignError, match=r"line 4: .* no timestamp"):
        read_text(f"{CLEAN}1,c,{word}\n")


def test_a_null_case_is_named_or_dropped_and_na_is_an_id(read_text):
    text = f"{CLEAN}NULL,a,2025-03-14 09:00\nNA,a,2025-03-14 09:00\n\\N,b,2025-03-14 09:00\n"
    assert "line 4 (and 1 more row): the case id 'NULL' stands for no value" in read_text(text)[1]
    assert read_text(text, on_bad_row="skip") == ({"1": "ab", "NA": "a"}, "")


def test_null_words_are_no_resource_and_no_attribute(write):
    path = write("log.csv", "case,activity,resource,discount\n1,a,NULL,None\n1,b,None,\\N\n1,c,NA,5\n")
    details = read_log(path, LogOptions(attribute=["discount"])).details
    assert [details.own("resource", row) for row in range(3)] == ["", "", "NA"]
    assert [details.own("discount", row) for row in range(3)] == ["None", "", "5"]


def test_a_row_that_comes_twice_is_named_and_kept(read_text):
    cases, said = read_text(f"{CLEAN}2,a,2025-03-14 09:00\n1,a,2025-03-14 09:00\n")
    assert cases == {"1": "aab", "2": "a"}
    assert "line 5: case '1': a row repeats" in said
    assert read_text(f"{CLEAN}1,c,2025-03-14 10:00\n1,a,2025-03-14 09:00:00.5\n")[1] == ""


@pytest.mark.parametrize(
    ("ids", "is_named"),
    [
        (["4.50001E+11"], True),
        (['"4,5E+15"'], True),
        (["1234567890123450", "1234567890123460", "1234567890123470"], True),
        (["1e+05", "1.0000000001e+10", "CASE+11", "1234567890123450"], False),
    ],
)
def test_rounded_ids(read_text, ids, is_named):
    _, said = read_text(HEADER + "".join(f"{case},a,2025-03-14 09:00\n" for case in ids))
    assert ("rounded" in said) == is_named


def test_days_among_full_times(read_text):
    assert "line 4: case '1': a day with no time of day ('c')" in read_text(f"{CLEAN}1,c,2025-03-14\n")[1]
    assert read_text(f"{CLEAN}1,c,2025-03-14\n", granularity="day")[1] == ""
    assert read_text(f"{CLEAN}1,c,2025-03-15\n")[1] == ""
    one_midnight = f"{CLEAN}1,c,2025-03-14 00:00:00\n"
    assert read_text(one_midnight)[1] == ""
    assert "--granularity" in read_text(f"{one_midnight}2,a,2025-03-15 09:00\n2,c,2025-03-15 00:00:00\n")[1]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_a_repeated_header_is_passed_over(read_text, mark):
    cases, said = read_text(f"{CLEAN}{mark}{HEADER}1,c,2025-03-14 11:00\n")
    assert cases == {"1": "abc"}
    assert "line 4: the header comes again" in said


def test_a_repeated_header_does_not_hide_what_its_columns_hold(read_text):
    header = "case,activity,date,time\n"
    assert read_text(f"{header}1,b,2025-03-15,09:00\n{header.upper()}1,a,2025-03-14,10:00\n")[0] == {"1": "ab"}


@pytest.mark.parametrize(
    "footer",
    [
        "(2 rows affected)",
        "Total,2,",
        ",Total,2",
        "Generated on March 20, 2025\nPage 1 of 1,,",
        "---,---,---",
        "EOF",
        "Exported:,2025-03-20 10:00,",
        "Report generated,,2025-03-20 10:00",
    ],
)
@pytest.mark.parametrize("rows", [0, 300])
@pytest.mark.parametrize("end", ["\n", ""])
def test_a_footer_is_passed_over_in_a_small_file_and_a_large_one(read_text, monkeypatch, footer, rows, end):
    monkeypatch.setattr(source, "HEAD", 1000)
    monkeypatch.setattr(source, "CHUNK", 1000)
    cases, said = read_text(CLEAN + "".join(f"{2 + i},a,2025-03-14 09:00\n" for i in range(rows)) + footer + end)
    assert len(cases) == 1 + rows
    assert f"line {4 + rows}: passed over a footer" in said


@pytest.mark.parametrize("rest", ["Order 2,b", "Order 2", ",b,2025-03-14 10:00", "A remark\nOrder 2,a,2025-03-14"])
def test_a_broken_row_is_no_footer(read_text, rest):
    with pytest.raises(UalignError, match="line 3"):
        read_text(f"{HEADER}Order 1,a,2025-03-14 09:00\n{rest}\n")


def test_a_last_row_with_a_known_activity_and_no_case_is_no_footer(read_text):
    with pytest.raises(UalignError, match="line 4: the case id is empty"):
        read_text("case,activity\n1,Send bill\n1,Get paid\n,Send bill\n")


@pytest.mark.parametrize("rows", [0, 300])
def test_a_rule_under_the_header_of_a_small_file_and_a_large_one(read_text, monkeypatch, rows):
    monkeypatch.setattr(source, "HEAD", 1000)
    monkeypatch.setattr(source, "CHUNK", 1000)
    more = "".join(f"{2 + i},a,2025-03-14 09:00\n" for i in range(rows))
    cases, _ = read_text(CLEAN.replace(HEADER, HEADER + "----,--------,----\n") + more)
    assert cases["1"] == "ab" and len(cases) == 1 + rows


def test_a_lifecycle_word_that_no_event_has_gets_a_notice(read_text):
    text = "case,activity,time,lifecycle\n1,a,2025-03-14 09:00,Open\n1,a,2025-03-14 10:00,Shut\n"
    assert read_text(text, lifecycle_start="open", lifecycle_complete="shut") == ({"1": "a"}, "")
    _, said = read_text(text, lifecycle_start="opne", lifecycle_complete="shut")
    assert "no event has the lifecycle 'opne', which --lifecycle-start names" in said and "'shut'" not in said


def test_work_past_midnight(read_text):
    text = "case,activity,date,start time,end time\n1,a,2025-03-14,21:00,22:00\n1,b,2025-03-14,23:30,"
    cases, said = read_text(text + "00:15\n")
    assert cases == {"1": "ab"}
    assert "line 3: an end is earlier in the day than its start" in said
    with pytest.raises(UalignError, match="before its start"):
        read_text(text + "23:20\n")


@pytest.mark.parametrize("clocks", [("1230", "81500", "101500"), ("45", "815", "1015"), ("0.125", "0.375", "0.625")])
def test_times_of_day_as_numbers(read_text, clocks):
    rows = "".join(f"1,{activity},2025-03-14,{clock}\n" for activity, clock in zip("abc", clocks, strict=True))
    assert read_text("case,activity,date,time\n" + rows)[0] == {"1": "abc"}


def test_no_rows_are_held_after_a_case_has_passed_the_limit(write, monkeypatch):
    monkeypatch.setattr(dispatch, "HELD_ROWS", 0)
    path = write("log.csv", "case,activity\n" + "1,a\n" * (4 * MAX_EVENTS) + "2,a\n")
    intake = Intake(path, LogOptions(), frozenset(), jobs=1)
    whole = merged(parts_in(intake, None), LogOptions())
    assert list(whole.ids) == ["1"] and whole.tally.events < 2 * MAX_EVENTS
    with pytest.raises(UalignError, match=f"line {MAX_EVENTS + 2}: case '1' has more than the limit"):
        log_of(whole, intake.plan, intake.notes)


def test_an_id_that_is_also_there_as_a_float_is_named(read_text):
    text = f"{CLEAN}1.0,c,2025-03-14 11:00\n"
    cases, said = read_text(text)
    assert cases == {"1": "ab", "1.0": "c"} and "'1' and '1.0' are read as two cases" in said
    assert read_text(f"{text}1.1,c,2025-03-14 11:00\n")[1] == ""


@pytest.mark.parametrize(
    ("clock", "hours", "is_named"),
    [("%I:%M", range(8, 18), True), ("%I:%M %p", range(8, 18), False), ("%H:%M", range(8, 18), False),
     ("%H:%M", range(7, 13), False), ("下午%I:%M", range(12, 22), False)],
)  # fmt: skip
def test_a_twelve_hour_clock_with_no_am_or_pm_is_named(read_text, clock, hours, is_named):
    rows = [
        f"{day},{chr(ord('a') + hour)},2025/03/{day} {time(hour, day):{clock}}\n"
        for day in range(14, 20)
        for hour in hours
    ]
    assert ("no AM or PM" in read_text(HEADER + "".join(rows))[1]) == is_named
