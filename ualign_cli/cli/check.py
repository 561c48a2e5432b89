"""`ualign check`."""

from ualign_cli.cli.flags import GateFlags, Quiet, ResultsPath, VerdictFlags

EXAMPLE = "ualign check results.jsonl --accept accepted.csv --min-cases 50 --junit gates.xml"


def command(results: ResultsPath, *, gating: GateFlags, reports: VerdictFlags, quiet: Quiet = False) -> int:
    """Apply gates to stored results."""
    from ualign_cli.cli.terminal import Terminal
    from ualign_cli.job.checking import check_results
    from ualign_cli.job.outputs import Outputs

    terminal, outputs = Terminal(quiet), Outputs(**reports._asdict())
    return terminal.conclude(
        check_results(results, gates=gating.gates(), outputs=outputs, keep=False, watcher=terminal)
    )
