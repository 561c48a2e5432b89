"""The examples of each page are run in a folder that holds only the samples."""

import os
import re
import shutil
from pathlib import Path

import pytest
from support.command import CLAIMS, ROOT, SAMPLES
from support.examples import run_examples

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
    Path("step.md").write_text("an earlier step\n")
    run_examples(page)
    assert Path("step.md").read_text().startswith("an earlier step\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert anchor in [line.lstrip("# ").lower().replace(" ", "-") for line in target.read_text().splitlines()]
