"""A real Dask scheduler with two workers, all on loopback."""

import json
import subprocess
from contextlib import ExitStack

import pytest
from support.command import BIN, PAPER, records, start, ualign, wait_for
from support.workloads import busy_files, endless_files, lines_in

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and the processes: the scheduler, then the workers."""
    (folder := tmp_path / "cluster").mkdir()
    with ExitStack() as stack:

        def dask(*arguments):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = stack.enter_context(
                subprocess.Popen([BIN / "dask", *arguments, *local], cwd=folder, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        scheduler, card = (dask("scheduler", "--port", "0", "--scheduler-file", "card.json"), folder / "card.json")
        wait_for(lambda: card.exists() and card.read_text().strip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        workers = [dask("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", ".") for _ in range(2)]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, [scheduler, *workers]


@pytest.mark.parametrize("algorithm", ["auto", "unfold"])
def test_a_cluster_that_loses_a_worker_gives_the_lines_of_the_pool(write, tmp_path, cluster, algorithm):
    address, processes = cluster
    inputs, results = [*busy_files(write), "--algorithm", algorithm], tmp_path / "r.jsonl"
    with start("batch", *inputs, "--scheduler", address, "-o", results, "-q") as process:
        wait_for(lambda: lines_in(results) > 20)
        processes[1].kill()
        assert lines_in(results) < 500
        assert (process.wait(200), process.stderr.read()) == (0, "")
    assert records(results) == records(ualign("batch", *inputs, "-j", 1)) == records(ualign("batch", *inputs, "-j", 16))


def test_timeouts_resume_and_a_lost_scheduler(write, tmp_path, cluster):
    address, processes = cluster
    results = tmp_path / "r.jsonl"
    command = ["batch", *endless_files(write), "-o", results, "--resume"]
    ualign(*command, "--timeout", 0.5, status=3)
    first = results.read_text().splitlines()[0]
    ualign(*command, "--scheduler", address, "--timeout", 0.5, status=3)
    assert [record["status"] for record in records(results)] == ["fitting", "timeout", "deviating"]
    assert results.read_text().startswith(first)
    with start(*command, "--scheduler", address, "--timeout", 20) as process:
        wait_for(lambda: lines_in(results) == 2)
        processes[0].kill()
        assert process.wait(200) == 2 and "was lost" in process.stderr.read()
    assert [record["status"] for record in records(results)] == ["fitting", "deviating"]


def test_a_bad_address_is_a_clear_error():
    assert "cannot be reached" in ualign("batch", *PAPER, "--scheduler", "nonsense://127.0.0.1:1", status=2).stderr
