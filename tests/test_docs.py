"""Run the examples of each page in order, in a folder that holds only the samples.

A `sh` block must succeed, and a `console` or `pycon` block must print what it shows. Of a `yaml` block, the ualign
commands are run. `bash` blocks install or serve something, and are left to CI and the cluster's tests.
"""

import doctest
import os
import re
import shutil
import subprocess

import pytest
from support.command import BIN, CLAIMS, ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def shell(command, *flags):
    environment = {
        "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
        "GITHUB_STEP_SUMMARY": "step.md",
        "LANG": "C.UTF-8",
    }
    run = subprocess.run(["bash", *flags, "-c", command], env=environment, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, f"{command}\n{run.stderr}"
    return run.stdout


@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(sh|console|pycon)", page.read_text())], ids=lambda page: page.name
)
def test_the_examples_do_what_they_show(page, tmp_path, monkeypatch):
    absent = [
        tool for tool in ("jq", "dot") if re.search(rf"[|$] {tool} ", page.read_text()) and not shutil.which(tool)
    ]
    if absent and not os.environ.get("UALIGN_REQUIRE_TOOLS"):
        pytest.skip(f"{page.name} has examples that need {' and '.join(absent)}")
    monkeypatch.chdir(tmp_path)
    for target, name in ((SAMPLES, "sample_data"), (CLAIMS[0], "log.xes"), (CLAIMS[1], "model.pnml")):
        os.symlink(target, name)
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S):
        if kind in ("sh", "yaml"):
            shell(block if kind == "sh" else "\n".join(re.findall(r"ualign batch .*", block)), "-eo", "pipefail")
        elif kind == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
                assert shell(f"exec 2>&1; {command}") == shown
    assert not doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert anchor in [line.lstrip("# ").lower().replace(" ", "-") for line in target.read_text().splitlines()]
