"""Tables in every container, and large files on any number of threads."""

import gzip

import pandas
import pytest
from support.command import CLAIMS, SAMPLES

from ualign_cli import UalignError, read_log

FRAME = pandas.read_csv(SAMPLES / "claims.csv")


def by_case(log):
    return {case: log.variants[index].trace for case, index in log.cases.items()}


def test_every_container_gives_the_same_log(tmp_path):
    import polars
    import pyarrow

    times = FRAME.columns[2:]
    typed = FRAME.assign(**{name: pandas.to_datetime(FRAME[name], utc=True) for name in times})
    typed.to_parquet(tmp_path / "log.parquet")
    typed.assign(**{name: typed[name].dt.tz_localize(None) for name in times}).to_excel(
        tmp_path / "log.xlsx", index=False
    )
    FRAME[::2].to_csv(tmp_path / "one.csv", index=False)
    FRAME[1::2].to_csv(tmp_path / "other.csv.gz", index=False)
    logs = [typed, polars.from_pandas(typed), pyarrow.table(typed), tmp_path / "log.parquet", tmp_path / "log.xlsx"]
    for log in (*logs, [tmp_path / "one.csv", tmp_path / "other.csv.gz"]):
        assert by_case(read_log(log)) == by_case(read_log(CLAIMS[0]))


def test_roles_are_found_by_values_in_any_language():
    renamed = FRAME.set_axis(["Sprawa", "Czynność", "Od", "Do"], axis=1).iloc[:, ::-1].assign(Wiersz=range(len(FRAME)))
    log = read_log(renamed, model=CLAIMS[1])
    assert by_case(log) == by_case(read_log(CLAIMS[0]))
    assert all(repr(name) in log.notices[0] for name in ("Sprawa", "Czynność", "Od", "Do"))


def large(kind):
    if kind == "csv":
        head, body = (SAMPLES / "claims.csv").read_bytes().split(b"\n", 1)
        return head + b"\n" + b"".join(body.replace(b"C-", b"C%d-" % n) for n in range(400))
    text = CLAIMS[0].read_bytes()
    first, last = text.index(b"<trace"), text.index(b"</log>")
    return text[:first] + b"".join(text[first:last].replace(b'"C-', b'"C%d-' % n) for n in range(120)) + text[last:]


@pytest.mark.parametrize("kind", ["csv", "xes"])
def test_threads_change_neither_the_log_nor_its_errors(write, kind):
    data = large(kind)
    one, many = read_log(write("log", data), jobs=1), read_log(write("log", gzip.compress(data, 1)), jobs=5)
    assert one == many and len(one.variants) == 15
    at = data.index(b"2025-0", len(data) * 3 // 4)
    for damaged in (
        data[:at] + b"soon" + data[at + 4 :],
        data[:at] + b'",<' + data[at:],
        gzip.compress(data, 1)[:-9000],
    ):
        messages = set()
        for jobs in (1, 2, 5):
            with pytest.raises(UalignError) as error:
                read_log(write("log", damaged), jobs=jobs)
            messages.add(str(error.value))
        assert len(messages) == 1
