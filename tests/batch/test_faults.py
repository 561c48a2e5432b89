"""The real command, with its workers and itself killed, stopped and starved."""

import json
import os
import random
import resource
import signal
import subprocess
import sys
import threading
from contextlib import suppress

import pytest
from support.command import CLAIMS, PAPER, SAMPLES, records, start, ualign, wait_for
from support.workloads import ENDLESS, busy_files, endless_files, is_alive, lines_in, workers_of


@pytest.fixture
def running():
    """Start commands that cannot outlive the test."""
    started = []

    def running(*arguments):
        started.append(start(*arguments, start_new_session=True))
        return started[-1]

    yield running
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def read_on(process, seconds=120):
    """The rest of the standard output. The limit only keeps a broken test from hanging."""
    watchdog = threading.Timer(seconds, os.killpg, (process.pid, signal.SIGKILL))
    watchdog.start()
    try:
        return process.stdout.read()
    finally:
        watchdog.cancel()


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSEGV, signal.SIGSTOP])
def test_a_lost_worker_costs_only_a_retry(write, running, fault):
    """The results are many times what a pipe holds, so the run cannot get far before the test reads on."""
    inputs = busy_files(write)
    process = running("batch", *inputs, "-j", 2)
    first_line = process.stdout.readline()
    victim = workers_of(process)[0]
    victim.send_signal(fault)
    results = write("r.jsonl", first_line + read_on(process))
    assert process.wait(120) == 0 and not is_alive(victim)
    assert records(results) == records(ualign("batch", *inputs))


@pytest.mark.parametrize("quick", [0, 700])  # among quick variants, the lost one is in the middle of a large chunk
def test_a_variant_that_loses_two_workers_is_an_error_and_the_batch_goes_on(write, tmp_path, running, quick):
    results = tmp_path / "r.jsonl"
    process = running("batch", *endless_files(write, quick), "-j", 1, "--timeout", 0, "-o", results)
    wait_for(lambda: lines_in(results) > quick)
    for _ in range(2):
        (worker,) = wait_for(lambda: [w for w in workers_of(process) if w.cpu_times().user > 0.3])
        worker.kill()
        wait_for(lambda worker=worker: not is_alive(worker))
    assert process.wait(60) == 3
    lines = records(results)
    assert [line["cost"] for line in lines] == [0, *[1] * quick, None, *[1] * quick, 1]
    lost = lines[1 + quick]
    assert (lost["status"], lost["message"]) == ("error", "the worker was ended by signal 9, also on a retry")


def test_a_runaway_search_becomes_an_undecided_variant(write):
    run = ualign("batch", *endless_files(write), "-j", 1, "--timeout", 0, "--max-memory", "130M", status=3)
    _, runaway, last = records(run)
    assert (runaway["status"], last["cost"]) == ("timeout", 1) and "--max-memory" in runaway["message"]


@pytest.mark.parametrize(
    ("send", "number", "method"),
    [(os.killpg, signal.SIGINT, "fork"), (os.kill, signal.SIGTERM, "fork"), (os.killpg, signal.SIGINT, "spawn")],
)
def test_an_interrupt_leaves_whole_lines_and_no_summary(write, tmp_path, running, send, number, method):
    results = tmp_path / "r.jsonl"
    flags = ["--timeout", 0, "--start-method", method, "-o", results, "--summary", write("s.json", "earlier")]
    process = running("batch", *endless_files(write), *flags)
    wait_for(lambda: lines_in(results))
    workers = workers_of(process)
    send(process.pid, number)
    assert (process.wait(60), process.stderr.read()) == (130, "ualign: interrupted\n")
    assert [record["cases"] for record in records(results)] == [["first"]]
    assert (tmp_path / "s.json").read_text() == "earlier"
    wait_for(lambda: not any(map(is_alive, workers)))


def test_an_interrupt_ends_a_run_whose_reader_has_stalled(write, running):
    process = running("batch", *busy_files(write))
    process.stdout.readline()
    process.terminate()
    assert process.wait(60) == 130


def test_an_interrupt_also_ends_the_writing_of_the_last_lines():
    script = """
import os, signal
from ualign_cli.writers.interrupts import catch_signals, uninterrupted
catch_signals()
_, never_read = os.pipe()
try:
    signal.raise_signal(signal.SIGTERM)
finally:
    with uninterrupted():
        while True:
            os.write(never_read, bytes(1 << 20))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60).returncode == -signal.SIGINT


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_killed_parent_leaves_no_orphans(write, tmp_path, running, method):
    process = running(
        "batch", *endless_files(write), "-j", 3, "--timeout", 0, "--start-method", method, "-o", tmp_path / "r"
    )
    wait_for(lambda: lines_in(tmp_path / "r"))
    workers = workers_of(process)
    process.kill()
    assert len(workers) >= 3
    wait_for(lambda: not any(map(is_alive, workers)))


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
@pytest.mark.parametrize("flag", ["-o", "--csv", "--summary", "--html"])
def test_a_full_disk_is_a_clear_error(flag):
    assert (
        "/dev/full: cannot be written (No space left on device)"
        in ualign("batch", *PAPER, flag, "/dev/full", status=2).stderr
    )


def test_a_write_that_fails_halfway_damages_nothing(write, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    results, report = tmp_path / "r.jsonl", write("report.html", "earlier")
    ualign("batch", *CLAIMS, "-o", results, status=2, preexec_fn=limit)
    assert 0 < len(records(results)) < 5
    ualign("batch", *CLAIMS, "--html", report, status=2, preexec_fn=limit)
    assert report.read_text() == "earlier" and len(list(tmp_path.iterdir())) == 2


def test_a_run_killed_at_random_points_resumes_to_the_undisturbed_result(write, tmp_path, running):
    """With no timeout, the last case keeps each run from ending before its kill."""
    inputs = busy_files(write, 300, endless=True)

    def run_to_the_end(name):
        results, table, summary = (tmp_path / f"{name}.{kind}" for kind in ("jsonl", "csv", "json"))
        outputs = ["-o", results, "--csv", table, "--summary", summary]
        ualign("batch", *inputs, *outputs, "--resume", "--timeout", 2, status=3)
        *decided, endless = records(results)
        assert endless["cases"] == [ENDLESS]
        totals = json.loads(summary.read_text())
        del totals["fitness_range"]  # it depends on how far the last search came
        return decided, table.read_text(), totals

    chance = random.Random(0)
    results = tmp_path / "killed.jsonl"
    kept = b""
    for point in sorted(chance.sample(range(1, 250), 4)):
        process = running("batch", *inputs, "-o", results, "--resume", "--timeout", 0)
        wait_for(lambda point=point: lines_in(results) > point)
        process.kill()
        assert process.wait() == -signal.SIGKILL
        assert results.read_bytes().startswith(kept)
        # However far the run has come, it leaves the next one work, and a torn last line.
        lines = results.read_bytes().splitlines(keepends=True)
        kept = b"".join(lines[:point])
        results.write_bytes(kept + lines[point][: chance.randrange(1, 300)])
    assert run_to_the_end("killed") == run_to_the_end("undisturbed")
    assert results.read_bytes().startswith(kept)


def test_resume_retries_only_what_is_undecided(write):
    whole = ualign("batch", *CLAIMS)
    timed_out = ualign("batch", *CLAIMS, "--timeout", 1e-9, status=3).stdout.splitlines(keepends=True)
    lines = [timed_out[i] if i % 3 == 1 else line for i, line in enumerate(whole.stdout.splitlines(keepends=True))]
    assert json.loads(lines[1])["status"] == "timeout"
    results = write("r.jsonl", "".join(lines[:-2]))
    ualign("batch", *CLAIMS, "-o", results, "--resume")
    assert records(results) == records(whole)
    assert results.read_text().splitlines(keepends=True)[3] == lines[3]  # with its own stats


@pytest.mark.parametrize(
    "other",
    [
        [PAPER[0], CLAIMS[1]],
        [CLAIMS[0], PAPER[1]],
        *([*CLAIMS, *flags] for flags in (["--order", "file"], ["--granularity", "minute"], ["--keep-silent"])),
        *([*CLAIMS, *flags] for flags in (["--algorithm", "astar"], ["--costs", SAMPLES / "costs.csv"])),
    ],
)
def test_resume_refuses_the_results_of_another_run(write, other):
    earlier = ualign("batch", *CLAIMS).stdout[:-9]
    results = write("r.jsonl", earlier)
    assert "another log, model or options" in ualign("batch", *other, "-o", results, "--resume", status=2).stderr
    assert results.read_text() == earlier


def test_resume_needs_a_file_of_results(write):
    assert "-o" in ualign("batch", *CLAIMS, "--resume", status=2).stderr
    notes = write("notes.txt", "my notes")
    assert "not a result record" in ualign("batch", *CLAIMS, "-o", notes, "--resume", status=2).stderr
    assert notes.read_text() == "my notes"


def test_ctrl_c_is_not_lost_where_python_cannot_raise_it():
    program = """
import signal, sys, time
from ualign_cli.cli.messages import exit_status_of

class Finalised:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

def command():
    Finalised()
    time.sleep(60)
    return 0

sys.exit(exit_status_of(command))
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (130, "ualign: interrupted\n")
