"""Whoever reads a large log, it is the same log, with the same notices and the same first error."""

import os
import random
import signal
from functools import partial

import pandas
import pytest
from support.command import PAPER, start, wait_for
from support.documents import event, trace, xes
from support.random_logs import everything_in

from ualign_cli import LogOptions, UalignError, read_log
from ualign_cli.job.inputs import log_from
from ualign_cli.readers import lines, source
from ualign_cli.readers.logs import csv_log, csv_pieces, dispatch, intake, shuffle
from ualign_cli.readers.logs.workers import crew, spill, stretches

CASES = 400
OPTIONS = LogOptions(all_attributes=True, where="resource != 'u1'", value="amount")
# Each changes one row late in the file, in a way that a worker cannot read, or that only the whole log can judge.
ODDITIES = {
    "none": {},
    "another date format": {"time": "15.03.2025 10:00"},
    "a bad time": {"time": "soon"},
    "no case": {"case": ""},
    "a null case": {"case": "NULL"},
    "a padded case": {"case": "\u00a0k7"},
    "a line break": {"resource": "two\nlines"},
    "a first lifecycle word": {"lifecycle": "start"},
}


def rows_with(oddity):
    chance = random.Random(0)
    rows = [
        {
            "case": f"k{case}",
            "activity": chance.choice("bcdf"),
            "time": f"2025-03-{chance.randint(1, 9):02}T10:00:00",
            "lifecycle": "",
            "resource": chance.choice(["u1", "u2"]),
            "amount": str(case),
        }
        for case in range(CASES)
        for _ in range(5)
    ]
    chance.shuffle(rows)
    rows[-len(rows) // 3] |= oddity
    return pandas.DataFrame(rows)


def save(rows, path):
    if path.suffix == ".csv":
        rows.to_csv(path, index=False)
    elif path.suffix == ".jsonl":
        rows.to_json(path, orient="records", lines=True)
    elif path.suffix == ".parquet":
        rows.to_parquet(path, row_group_size=100)
    else:
        extra = '<string key="resource" value="{0.resource}"/><int key="amount" value="{0.amount}"/>'.format
        traces = [
            trace(
                case,
                *(event(row.activity, row.time, row.lifecycle or None, extra=extra(row)) for row in own.itertuples()),
            )
            for case, own in rows.groupby("case", sort=False)
        ]
        path.write_text(xes(*traces), encoding="utf-8")
    return path


@pytest.fixture
def make_large(monkeypatch, tmp_path):
    """Shrink the limits so that these logs count as large. Returns the stretches that workers have read."""
    taken = []
    read = dispatch.Dispatch.read

    def noting(*arguments):
        for stretch, line_count in read(*arguments):
            taken.append(stretch)
            yield stretch, line_count

    def shrink():
        (tmp_path / "spill").mkdir()
        monkeypatch.setenv("TMPDIR", str(tmp_path / "spill"))
        monkeypatch.setattr(dispatch.Dispatch, "read", noting)
        monkeypatch.setattr(dispatch, "SHARED_BYTES", 0)
        monkeypatch.setattr(dispatch, "SHARED_FILE_BYTES", 0)
        monkeypatch.setattr(dispatch, "HELD_ROWS", 50)
        monkeypatch.setattr(shuffle, "BATCH_ROWS", 100)
        monkeypatch.setattr(shuffle, "SHARE_ROWS", 1)
        monkeypatch.setattr(csv_log, "SMALL_CHUNKS", 0)
        monkeypatch.setattr(source, "HEAD", 4000)
        for module in (source, stretches, csv_pieces):
            monkeypatch.setattr(module, "CHUNK", 4000)
        return taken

    return shrink


def outcome(path, jobs, scheduler=None):
    found = {}

    def read():
        log = log_from(path, OPTIONS, None, jobs, None, scheduler)
        found["audit"] = log.audit
        return log

    return everything_in(read), found


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "parquet", "xes"])
def test_any_number_of_jobs_reads_the_same(suffix, tmp_path, make_large):
    paths = [save(rows_with(oddity), tmp_path / f"{name}.{suffix}") for name, oddity in ODDITIES.items()]
    expected = [outcome(path, 1) for path in paths]
    taken = make_large()
    for jobs in (1, 2):
        assert not taken
        for path, whole in zip(paths, expected, strict=True):
            assert outcome(path, jobs) == whole, path
    assert len({stretch.file.path for stretch in taken}) > len(paths) / 2  # an oddity may be in the first stretch
    assert not os.listdir(tmp_path / "spill")


@pytest.mark.parametrize(
    "line",
    [
        '{"case": "k1", "activity": "b", "time": "2025-03-01T10:00:00", "late": {"key": 1.50}}',
        '{"case": "k1", "events": [{"activity": "b", "time": "2025-03-01T10:00:00"}]}',
        '{"case": "k1",',
        "",
    ],
    ids=["a new key", "a case with its events", "malformed", "empty"],
)
def test_json_lines_read_the_same_whatever_comes_late(line, tmp_path, make_large):
    path = save(rows_with({}), tmp_path / "log.jsonl")
    texts = path.read_text().splitlines()
    texts.insert(-len(texts) // 3, line)
    path.write_text("\r\n".join(texts))
    whole = outcome(path, 1)
    taken = make_large()
    assert outcome(path, 2) == whole
    assert bool(taken) == ("late" in line)


def test_workers_read_the_files_of_a_large_log_though_each_is_smaller(tmp_path, make_large, monkeypatch):
    rows = rows_with({})
    paths = [save(rows[part::2], tmp_path / f"{part}.csv") for part in range(2)]
    whole = outcome(paths, 1)
    taken = make_large()
    monkeypatch.setattr(dispatch, "SHARED_BYTES", sum(map(os.path.getsize, paths)))
    assert outcome(paths, 2) == whole
    assert len({stretch.file.path for stretch in taken}) == len(paths)


@pytest.fixture
def read_whole(monkeypatch):
    """The number of files that workers have read whole, so far."""
    reports = []
    take_report = intake.Intake._take_report

    def noting(self, number, report):
        reports.append(report)
        take_report(self, number, report)

    monkeypatch.setattr(intake.Intake, "_take_report", noting)
    return reports.__len__


def folder_of(rows, folder, suffix, files=20):
    """Its cases span the files, one of which has no rows."""
    for number in range(files):
        own = rows[len(rows) * number // files : len(rows) * (number + 1) // files]
        (folder / f"half={number // 10}").mkdir(parents=True, exist_ok=True)
        save(own[:0] if number == 5 else own, folder / f"half={number // 10}" / f"{number:02}.{suffix}")
    return folder


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "parquet", "xes"])
def test_workers_read_a_folders_files_whole_and_the_same(suffix, tmp_path, make_large, read_whole):
    names = ("none", "another date format", "a bad time", "a line break", "a first lifecycle word")
    folders = [folder_of(rows_with(ODDITIES[name])[-900:], tmp_path / name, suffix) for name in names]
    expected = [outcome(folder, 1) for folder in folders]
    make_large()
    for folder, whole in zip(folders, expected, strict=True):
        before = read_whole()
        assert outcome(folder, 2) == whole, folder
        assert read_whole() - before > 5, folder
    assert not os.listdir(tmp_path / "spill")


def test_a_folder_of_files_that_differ_reads_the_same(tmp_path, make_large, read_whole):
    rows = rows_with({})
    folder = folder_of(rows, tmp_path / "log", "csv")
    rows[:50].to_csv(folder / "half=0" / "03 packed.csv.gz", index=False, sep=";")
    save(rows[:50].rename(columns={"resource": "user"}), folder / "half=0" / "07 other columns.csv")
    save(rows[:50], folder / "half=1" / "12 traces.xes")
    (folder / "half=1" / "13 a footer.csv").write_text(rows[:50].to_csv(index=False) + "(50 rows affected)")
    (folder / "half=1" / "15 unnamed.xes").write_text(xes(trace("", event("b", "2025-03-01T10:00:00"))))
    whole = outcome(folder, 1)
    make_large()
    assert outcome(folder, 2) == whole and read_whole() > 5
    assert "13 a footer.csv, line 52: passed over a footer" in str(whole)


def test_a_worker_refuses_a_line_that_is_over_the_limit(tmp_path, make_large, monkeypatch):
    path = save(rows_with({"resource": "u" * 50_000}), tmp_path / "log.csv")
    make_large()
    for module in (lines, csv_pieces):
        monkeypatch.setattr(module, "MAX_FIELD", 30_000)
    whole = outcome(path, 1)
    assert outcome(path, 2) == whole and "longer than the limit" in str(whole)


def test_a_small_log_starts_no_process_and_spills_nothing(monkeypatch):
    monkeypatch.setattr(crew.Crew, "__init__", None)
    assert len(read_log(PAPER[0], jobs=4).cases) == 1


def die_once(read, marker, task, keep):
    if not marker.exists():
        marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return read(task, keep)


def test_a_killed_worker_loses_nothing(tmp_path, make_large, monkeypatch):
    path = save(rows_with({}), tmp_path / "log.csv")
    whole = outcome(path, 1)
    make_large()
    monkeypatch.setattr(crew, "read_stretch", partial(die_once, crew.read_stretch, tmp_path / "died"))
    assert outcome(path, 2) == whole and (tmp_path / "died").exists()


def test_a_full_disk_is_a_clear_error(tmp_path, make_large, monkeypatch):
    path = save(rows_with({}), tmp_path / "log.csv")
    make_large()
    monkeypatch.setattr(spill.tempfile, "mkstemp", lambda dir: (os.open("/dev/full", os.O_WRONLY), ""))
    with pytest.raises(UalignError, match=r"No space left.*set TMPDIR"):
        read_log(path, jobs=2)
    assert not os.listdir(tmp_path / "spill")


def test_a_file_that_changes_under_the_workers_is_an_error(write):
    path = write("log.csv", "one version")
    version = stretches.FileVersion.of(str(path))
    path.write_text("ONE VERSION")
    with pytest.raises(UalignError, match="another version"), version.opened():
        pass


@pytest.fixture
def large_csv(tmp_path):
    rows = "".join(f"{case},b,2025-01-01T10:00:00\n" for case in range(100_000))
    (tmp_path / "log.csv").write_text("case,activity,time\n" + rows * 25)
    return tmp_path / "log.csv"


def interrupt(log, is_reading, *flags):
    """Ctrl-C, as a terminal sends it. No process and no spill may be left."""
    folder = log.with_name("spill")
    folder.mkdir()
    settings = {"env": {**os.environ, "TMPDIR": str(folder)}, "start_new_session": True}
    with start("batch", log, PAPER[1], "-j", 2, "-o", os.devnull, *flags, **settings) as process:
        wait_for(is_reading)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait() == 130
    assert not os.listdir(folder)
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


def test_ctrl_c_while_reading_leaves_no_process_and_no_file(tmp_path, large_csv):
    interrupt(large_csv, lambda: any(tmp_path.glob("spill/*/*")))


def test_ctrl_c_while_a_cluster_reads_leaves_it_no_task(large_csv):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
    ) as cluster:
        tasks = cluster.scheduler.tasks

        def is_reading():
            return any("read_to_parcels" in str(key) for key in list(tasks))

        interrupt(large_csv, is_reading, "--scheduler", cluster.scheduler_address)
        wait_for(lambda: not tasks)
        assert len(cluster.scheduler.workers) == 1


def test_a_cluster_reads_the_same_though_it_loses_a_worker_or_says_that_it_cannot_see_the_file(
    tmp_path, make_large, read_whole, monkeypatch
):
    distributed = pytest.importorskip("distributed")
    from ualign_cli.batch import cluster_crew

    names = ("none.parquet", "none.xes", "none.jsonl", "a bad time.csv")
    paths = [save(rows_with(ODDITIES[name.partition(".")[0]]), tmp_path / name) for name in names]
    expected = [outcome(path, 1) for path in paths]
    folder = folder_of(rows_with({}), tmp_path / "log", "csv")
    in_folder = outcome(folder, 1)
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
    ) as cluster:
        taken = make_large()
        for path, whole in zip(paths, expected, strict=True):
            assert outcome(path, 1, cluster.scheduler_address) == whole and taken, path
            taken.clear()
        assert outcome(folder, 1, cluster.scheduler_address) == in_folder and read_whole() > 5
        kept = cluster_crew.ClusterCrew.parts

        def losing_a_worker(self, *arguments):
            os.kill(max(self._client.run(os.getpid).values()), signal.SIGKILL)
            return kept(self, *arguments)

        with monkeypatch.context() as fault:
            fault.setattr(cluster_crew.ClusterCrew, "parts", losing_a_worker)
            assert outcome(paths[0], 1, cluster.scheduler_address) == expected[0]
        can_read = cluster_crew.ClusterCrew.can_read
        monkeypatch.setattr(
            cluster_crew.ClusterCrew, "can_read", lambda self, file: can_read(self, file._replace(path="absent"))
        )
        log = log_from(paths[0], None, None, 1, None, cluster.scheduler_address)
    assert len(log.cases) == CASES and "not every Dask worker can see it" in " ".join(log.notices)
