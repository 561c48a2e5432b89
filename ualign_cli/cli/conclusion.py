"""The end of `batch` and `check`: judge the results, write what was asked for, and tell the user."""

import sys

from ualign_cli.analysis.gates import Gates, judge
from ualign_cli.analysis.summary import Summary
from ualign_cli.cli.flags import VerdictFlags
from ualign_cli.cli.frame import say
from ualign_cli.views.console import summary_text
from ualign_cli.views.style import wants_colour
from ualign_cli.writers.documents import baseline_json, summary_json
from ualign_cli.writers.files import write_file


def conclude(summary: Summary, gates: Gates, flags: VerdictFlags) -> int:
    """Returns the exit status."""
    verdict = judge(summary, gates)
    if flags.summary:
        write_file(flags.summary, summary_json(summary, verdict))
    if flags.write_baseline:
        write_file(flags.write_baseline, baseline_json(summary))
    if flags.junit:
        from ualign_cli.writers.junit import junit_xml

        write_file(flags.junit, junit_xml(summary, verdict, gates.allow_incomplete))
    if flags.markdown:
        from ualign_cli.views.markdown import summary_markdown

        write_file(flags.markdown, summary_markdown(summary, verdict))
    say(summary_text(summary, verdict, wants_colour(sys.stderr), flags.quiet))
    return verdict.exit_status
