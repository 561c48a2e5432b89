"""The HTML report, in headless Chromium."""

import csv
import os
import shutil

import pytest
from support.command import CLAIMS, SAMPLES, ualign
from support.workloads import ENDLESS, endless_files

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
HOSTILE = "</script><b>"

pytestmark = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("UALIGN_REQUIRE_TOOLS"),
    reason="no Chromium on PATH, so the report is not opened",
)


@pytest.fixture
def opened():
    """Open a report, and hold that it raises no error and asks for no other resource."""
    from playwright.sync_api import sync_playwright

    complaints = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.on("pageerror", complaints.append)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("request", lambda request: request.is_navigation_request() or complaints.append(request.url))
        yield lambda path: page.goto(path.as_uri()) and page
    assert complaints == []


def test_filter_search_sort_hover_and_a_hostile_name(opened, write, tmp_path):
    from playwright.sync_api import expect

    log = write("log.xes", CLAIMS[0].read_text().replace("Call customer", HOSTILE.replace("<", "&lt;")))
    ualign("batch", log, CLAIMS[1], "-o", tmp_path / "r.jsonl")
    ualign("report", tmp_path / "r.jsonl", "-o", tmp_path / "report.html")
    page = opened(tmp_path / "report.html")
    page.select_option("#rows-of", "variants")
    rows = page.locator("#variants tbody tr")
    expect(rows).to_have_count(15)
    expect(page.locator("#figures")).to_contain_text("0.965")

    page.select_option("#status", "overlapping")
    expect(page.locator("#matches")).to_contain_text("6 cases")
    page.select_option("#status", "")
    page.get_by_role("button", name="Cost").click()
    expect(page.locator("#detail")).to_contain_text("Cost 4")
    page.select_option("#activity", HOSTILE)
    expect(page.locator("#matches")).to_contain_text("8 cases")
    page.fill("#search", "c-122")
    expect(rows).to_have_count(1)

    expect(page.locator("#log-side .chevron.log").first).to_have_text(HOSTILE)
    expect(page.locator("#said")).to_contain_text(f"{HOSTILE} was done in place of Screen for fraud")
    expect(page.locator("#detail b, #panels .chevron b")).to_have_count(0)
    page.locator("#log-side .chevron", has_text="Decide").hover()
    expect(page.locator("#model-side .paired")).to_have_text("Decide")
    page.locator("#model-side .chevron", has_text="Check policy").focus()
    expect(page.locator("#log-side .paired")).to_have_text("Check policy")

    for summary in page.locator("#detail summary").all():
        summary.click()
    expect(page.locator("#deviations")).to_contain_text(f"{HOSTILE} happened, but")
    expect(page.locator("#deviations .follows").first).to_be_hidden()
    page.check("#follows")
    expect(page.locator("#deviations .follows").first).to_be_visible()
    expect(page.locator("#order .node.silent")).to_have_count(1)
    expect(page.locator("#order path.model").first).to_be_attached()


def test_batch_writes_a_report_that_shows_what_is_undecided(opened, write, tmp_path):
    from playwright.sync_api import expect

    ualign("batch", *endless_files(write), "--timeout", 0.3, "--html", tmp_path / "report.html", status=3)
    page = opened(tmp_path / "report.html")
    expect(page.locator("#warnings")).to_contain_text("Undecided: 1 variant")
    page.fill("#search", ENDLESS)
    expect(page.locator("#detail")).to_contain_text("at least 0 and at most 2")


def test_the_map_leads_to_a_finding_and_that_to_its_cases(opened, tmp_path):
    from playwright.sync_api import expect

    outputs = ["--html", tmp_path / "report.html", "--findings", tmp_path / "f.csv", "--closed-by", "Close claim"]
    ualign("batch", SAMPLES / "export.csv", SAMPLES / "claims.bpmn", *outputs)
    with open(tmp_path / "f.csv") as file:
        cases = {row["case_id"] for row in csv.DictReader(file) if row["activity"] == "Screen for fraud"}
    page = opened(tmp_path / "report.html")
    page.locator("#map [data-task]", has_text="Screen for fraud").click()
    page.locator("#findings-panel a[data-finding]", has_text="Screen for fraud was skipped").first.click()
    expect(page.locator("#matches")).to_contain_text(f"{len(cases)} cases")
    with page.expect_download() as download:
        page.click("#export")
    assert {
        row["case_id"] for row in csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    } == cases

    buttons = page.locator("#cases tbody button")
    first, second = buttons.all_inner_texts()[:2]
    buttons.first.click()
    expect(page.locator("#detail h2")).to_contain_text(first)
    page.keyboard.press("ArrowDown")
    expect(page.locator("#detail h2")).to_contain_text(second)
    expect(page.locator("#said")).to_contain_text("Screen for fraud")
    expect(page.locator("#timeline")).to_contain_text("Register claim")
    page.reload()
    expect(page.locator("#detail h2")).to_contain_text(second)
    expect(page.locator("#matches")).to_contain_text(f"{len(cases)} cases")
    expect(page.locator("#whom")).to_contain_text("Broker")
    expect(page.locator("#when .columns").first).to_be_visible()
