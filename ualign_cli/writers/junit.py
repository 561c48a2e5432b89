"""JUnit XML: a test per gate, and a test per variant."""

from collections import defaultdict
from typing import Any

from lxml import etree

from ualign_cli.analysis import phrases
from ualign_cli.analysis.gates import Verdict
from ualign_cli.analysis.summary import Summary
from ualign_cli.core.text import printable

COUNTS = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def junit_xml(summary: Summary, verdict: Verdict, allow_incomplete: bool) -> bytes:
    """A variant fails only where it fails a gate by itself. What is undecided is an error, or skipped if allowed."""
    undecided = "skipped" if allow_incomplete else "error"
    root = etree.Element("testsuites", name="ualign")
    gates, variants = (etree.SubElement(root, "testsuite", name=f"ualign.{name}") for name in ("gates", "variants"))
    failed = defaultdict(list)
    for check in verdict.checks:
        outcome = {"passed": None, "failed": "failure", "undecided": undecided}[check.outcome]
        _test(gates, check.gate, outcome, check.message, phrases.reasons(check))
        for result in check.culprits if check.per_variant else ():
            failed[result.variant].append(check.gate)
    if summary.missing:
        _test(gates, "complete results", undecided, phrases.incompleteness(summary)[0], [])
    for result in summary.results:
        outcome = "failure" if result.variant in failed else None if result.decided else undecided
        message = f"fails {', '.join(failed[result.variant])}" if outcome == "failure" else result.message or ""
        _test(variants, result.variant, outcome, message, [phrases.describe(result)] if outcome else [])
    for suite in (root, gates, variants):
        suite.set("tests", str(len(suite.findall(".//testcase"))))
        for count, tag in COUNTS.items():
            if suite is not root or count != "skipped":  # Jenkins' schema has no such total
                suite.set(count, str(len(suite.findall(f".//{tag}"))))
    figures = summary.figures()
    tables = (*phrases.conformance_table(figures)[1:], *phrases.findings_table(figures)[1:])
    lines = [
        phrases.headline(figures),
        *(f"{name}: {cases} ({share})" if cases else name for name, cases, share in tables),
    ]
    etree.SubElement(gates, "system-out").text = "\n".join(map(printable, lines))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _test(suite: Any, name: str, outcome: str | None, message: str, details: list[str]) -> None:
    test = etree.SubElement(suite, "testcase", classname=suite.get("name"), name=printable(name))
    if outcome:  # GitLab shows the text alone, so the message is in it too
        etree.SubElement(test, outcome, message=printable(message)).text = "\n".join(
            map(printable, [message, *details])
        )
