"""One result in the format that `show` or `align` was asked for."""

import shutil
import sys

from ualign_cli.cli.flags import ViewFlags
from ualign_cli.core.errors import UalignError
from ualign_cli.core.result import Result
from ualign_cli.views.dot import alignment_dot
from ualign_cli.views.style import wants_colour
from ualign_cli.views.svg import alignment_svg
from ualign_cli.views.terminal import Times, alignment_text


def render(result: Result, view: ViewFlags, times: Times | None = None) -> str:
    if view.format == "json":
        return result.to_json().decode()
    if view.format == "text":
        width = view.width or shutil.get_terminal_size((100, 24)).columns
        return alignment_text(result, width, view.path == "-" and wants_colour(sys.stdout), view.everything, times)
    if not result.decided:
        raise UalignError(f"variant {result.variant} is undecided, so it has no figure: {result.message}")
    return alignment_svg(result.alignment) if view.format == "svg" else alignment_dot(result.alignment)
