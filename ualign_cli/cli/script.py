"""The process of the `ualign` command."""

import atexit
import os
import sys
from contextlib import suppress

from ualign_cli.cli.frame import COMMANDS, Command, tuned
from ualign_cli.cli.plain import values_of


def main() -> None:
    """Run the command line, and leave without the wait for the interpreter to be taken apart."""
    status: list[int] = []

    @atexit.register  # as the first, and so it runs after those of any library
    def leave() -> None:
        with suppress(OSError, ValueError):
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            if status:
                os._exit(status[0])

    try:
        _run(sys.argv[1:])
    except SystemExit as end:
        status += [end.code] if isinstance(end.code, int) else []
        raise


def _run(words: list[str]) -> None:
    with tuned():
        command = Command(words[0]) if words and words[0] in COMMANDS else None
        if command and (values := values_of(command.parameters, words[1:])) is not None:
            sys.exit(command.run(values))
    from ualign_cli.cli import app

    app.main()
