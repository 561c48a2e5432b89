"""One result in any of the formats of `show` and `align`."""

from ualign_cli.core.errors import UalignError
from ualign_cli.core.result import Result
from ualign_cli.views.dot import alignment_dot
from ualign_cli.views.svg import alignment_svg
from ualign_cli.views.terminal import Times, alignment_text


def render(result: Result, format: str, width: int, colour: bool, everything: bool, times: Times | None = None) -> str:
    if format == "json":
        return result.to_json().decode()
    if format == "text":
        return alignment_text(result, width, colour, everything, times)
    alignment = result.alignment if result.decided else result.best
    if alignment is None:
        raise UalignError(f"variant {result.variant} is undecided, so it has no figure: {result.message}")
    caption = "" if result.decided else "The best alignment found, not proven optimal."
    caption += " The case is open." * result.open
    return (alignment_svg if format == "svg" else alignment_dot)(alignment, caption.strip())
