"""`ualign check`."""

from ualign_cli.cli.flags import GateFlags, ResultsPath, VerdictFlags

EXAMPLE = "ualign check results.jsonl --fail-on deviating --baseline accepted.json --junit gates.xml"


def command(results: ResultsPath, gating: GateFlags, reports: VerdictFlags) -> int:
    """Apply gates to stored results."""
    from ualign_cli import load_results
    from ualign_cli.analysis.summary import Summary
    from ualign_cli.cli.conclusion import conclude
    from ualign_cli.writers.files import check_outputs

    check_outputs(reports.paths(), [results, gating.baseline])
    gates, summary = gating.gates(), Summary()
    for result in load_results(results):
        summary.add(result)
    return conclude(summary, gates, reports)
