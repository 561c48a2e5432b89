"""Ctrl-C, SIGTERM and SIGHUP as `KeyboardInterrupt`, held back while a line is half written."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

PATIENCE_SECONDS = 1.0  # for a reader that has stopped reading
RETRY_SECONDS = 0.01  # for an interruption that came where Python cannot raise one

_holding = False  # a line is being written
_has_come = False  # a signal


def _on_signal(number: int, _: FrameType | None) -> None:
    global _has_come
    can_wait = _holding and not _has_come
    _has_come = True
    if not can_wait:
        signal.setitimer(signal.ITIMER_REAL, 0)
        raise KeyboardInterrupt
    signal.setitimer(signal.ITIMER_REAL, PATIENCE_SECONDS)


def _on_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
    """Python drops an exception in a finaliser or in the hooks of a fork, and the run would go on."""
    if unraisable.exc_type is KeyboardInterrupt:
        signal.setitimer(signal.ITIMER_REAL, RETRY_SECONDS)
    else:
        sys.__unraisablehook__(unraisable)


def catch_signals() -> None:
    global _has_come
    _has_come = False
    sys.unraisablehook = _on_unraisable
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM):
        signal.signal(number, _on_signal)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        signal.signal(signal.SIGHUP, _on_signal)


@contextmanager
def uninterrupted() -> Iterator[None]:
    global _holding
    _holding = True
    if _has_come:  # so these are the last lines, and no other signal would end a wait for their reader
        signal.setitimer(signal.ITIMER_REAL, PATIENCE_SECONDS)
    try:
        yield
    finally:
        _holding = False
    if _has_come:
        _on_signal(signal.SIGINT, None)
