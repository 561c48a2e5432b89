"""A real Dask scheduler with two workers, all on loopback."""

import json
import subprocess
from contextlib import ExitStack, suppress

import psutil
import pytest
from support.command import BIN, CLAIMS, PAPER, records, start, ualign, wait_for
from support.workloads import busy_files, endless_files, lines_in, workers_of

from ualign_cli import AlignOptions, align_log

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")


def stop(process):
    with suppress(psutil.NoSuchProcess):
        for child in workers_of(process):
            child.kill()
    process.kill()


@pytest.fixture
def cluster(tmp_path, request):
    """The scheduler's address, and the processes: the scheduler, then the workers."""
    (folder := tmp_path / "cluster").mkdir()
    with ExitStack() as stack:

        def dask(*arguments):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = stack.enter_context(
                subprocess.Popen([BIN / "dask", *arguments, *local], cwd=folder, stderr=subprocess.DEVNULL)
            )
            stack.callback(stop, process)
            return process

        scheduler, card = (dask("scheduler", "--port", "0", "--scheduler-file", "card.json"), folder / "card.json")
        wait_for(lambda: card.exists() and card.read_text().strip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        workers = [
            dask(
                "worker",
                address,
                "--nthreads",
                "1",
                *getattr(request, "param", ["--no-nanny"]),
                "--local-directory",
                ".",
            )
            for _ in range(2)
        ]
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


@pytest.mark.parametrize("cluster", [["--memory-limit", "400MB"]], indirect=True)
def test_memory_and_time_limits_hold_and_a_batch_can_be_iterated_twice(write, cluster):
    files, address = endless_files(write), cluster[0]
    endless = list(align_log(*files, AlignOptions(timeout=0), scheduler=address))[1]
    assert (endless.status, endless.upper_bound) == ("timeout", 2) and "memory" in endless.message
    limited = align_log(*files, AlignOptions(timeout=0, time_limit=1), scheduler=address)
    assert [result.upper_bound if result.cost is None else result.cost for result in limited] == [0, 2, 1]
    batch = align_log(*CLAIMS, scheduler=address)
    assert list(batch) == list(batch) == list(align_log(*CLAIMS, jobs=1))
