"""A worker process of the pool."""

import gc
import multiprocessing
import os
import signal
import socket
import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ualign_cli.batch.resources import limit_searches
from ualign_cli.batch.tasks import Chunk, Finished, Task, work_through
from ualign_cli.batch.wire import readable, receive, send
from ualign_cli.core.ptrace import PTrace
from ualign_cli.engines.aligner import Aligner

STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}
PULSE_SECONDS = 0.1
MESSAGE_BYTES = 1 << 18  # of alignments; a larger message falls out of the processor's cache

# The counters that a worker shares with the pool: its pulse, how many variants it has done, and the one it is at.
PULSES, DONE, CURRENT = range(3)


class _Outbox:
    """Sends (results, whether the chunk is over). Both of the worker's threads use it."""

    def __init__(self, connection: socket.socket) -> None:
        self.connection, self.lock = connection, threading.Lock()
        self.finished: list[Finished] = []

    def flush(self, over: bool) -> None:
        with self.lock:
            count = len(self.finished)
            if count or over:
                send(self.connection, (self.finished[:count], over))
                del self.finished[:count]


def serve(
    connection: socket.socket,
    counters: Any,
    aligner: Aligner,
    traces: Mapping[int, PTrace],
    max_memory: int,
    inherited: Sequence[socket.socket],
) -> None:
    """Align chunks until the pool goes away. A fork has copied the `traces`, and the pool's own ends, `inherited`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group, and the pool deals with it
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
    for other in inherited:
        other.close()
    gc.freeze()
    gc.set_threshold(50_000, 10, 10)
    limit_searches(max_memory)
    outbox = _Outbox(connection)
    threading.Thread(target=_keep_watch, args=(outbox, counters), daemon=True).start()

    def announced(chunk: Chunk) -> Iterator[Task]:
        for task in chunk:
            counters[CURRENT] = task[0]
            yield task

    try:
        while True:
            chunk, size = receive(connection), 0
            chunk = [(index, traces[index], seconds) for index, _, seconds in chunk] if traces else chunk
            for finished in work_through(aligner, announced(chunk)):
                outbox.finished.append(finished)
                counters[DONE] += 1
                if (size := size + len(finished[1].encoded)) > MESSAGE_BYTES:
                    outbox.flush(over=False)
                    size = 0
            outbox.flush(over=True)
    finally:
        os._exit(1)


def _keep_watch(outbox: _Outbox, counters: Any) -> None:
    """Show a pulse, pass on results that wait behind a slow variant, and die with the parent."""
    parent = multiprocessing.parent_process()
    try:
        while parent and not readable([parent.sentinel], PULSE_SECONDS):
            counters[PULSES] += 1
            outbox.flush(over=False)
    finally:
        os._exit(1)
