"""Run the command on a pseudo-terminal."""

import os
import pty
import termios
from contextlib import suppress

from support.command import start


def on_terminal(*arguments, **environment):
    """All that the command prints there."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    process = start(*arguments, stdout=theirs, stderr=theirs, env={**inherited, "TERM": "xterm", **environment})
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # how Linux reports the end
        while data := os.read(ours, 1 << 16):
            shown += data
    os.close(ours)
    assert process.wait() == 0
    return shown.decode()
