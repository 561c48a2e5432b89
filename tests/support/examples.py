"""Run a page's examples in order, in the current folder, with the `ualign` beside this Python: `examples.py PAGE`.

A `sh` block must succeed, and a `console` or `pycon` block must print what it shows. Of a `yaml` block, the ualign
commands are run. `bash` blocks install or serve something, and are left to CI and the cluster's tests.
"""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path


def shell(command, *flags):
    path = f"{Path(sys.executable).absolute().parent}{os.pathsep}{os.environ['PATH']}"
    environment = {"PATH": path, "GITHUB_STEP_SUMMARY": "step.md", "LANG": "C.UTF-8"}
    run = subprocess.run(["bash", *flags, "-c", command], env=environment, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, f"{command}\n{run.stderr}"
    return run.stdout


def run_examples(page):
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        if kind in ("sh", "yaml"):
            shell(block if kind == "sh" else "\n".join(re.findall(r"ualign batch .*", block)), "-eo", "pipefail")
        elif kind == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
                assert shell(f"exec 2>&1; {command}") == shown, command
    assert not doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed


if __name__ == "__main__":
    run_examples(Path(sys.argv[1]))
