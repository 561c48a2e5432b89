import multiprocessing

import pytest
from support.command import CLAIMS

from ualign_cli import align_log
from ualign_cli.batch import resources

GIGABYTE = 1 << 30


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/slice/job",
            {"slice/memory.max": GIGABYTE, "slice/job/memory.max": "max", "slice/cpu.max": "50000 100000"},
        ),
        (
            "4:memory:/slurm/job\n3:cpu,cpuacct:/slurm/job",
            {
                "memory/slurm/job/memory.limit_in_bytes": GIGABYTE,
                "cpu/slurm/cpu.cfs_quota_us": 100000,
                "cpu/slurm/cpu.cfs_period_us": 100000,
            },
        ),
    ],
    ids=["v2", "v1"],
)
def test_nested_control_groups_count(tmp_path, monkeypatch, membership, files):
    for name, content in {**files, "membership": membership}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(resources, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(resources, "MEMBERSHIP", tmp_path / "membership")
    assert (resources.usable_cpus(), resources.memory_share(2)) == (1, GIGABYTE * 3 // 8)


def test_one_job_runs_inside_a_daemon():
    context = multiprocessing.get_context("fork")
    queue = context.Queue()
    context.Process(
        target=lambda: queue.put(sum(r.cost * r.count for r in align_log(*CLAIMS, jobs=1))), daemon=True
    ).start()
    assert queue.get(timeout=90) == 33
