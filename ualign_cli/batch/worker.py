"""A worker process of the pool."""

import gc
import multiprocessing
import os
import socket
import threading
from collections.abc import Iterator, Sequence

from ualign_cli.batch.resources import limit_searches
from ualign_cli.batch.tasks import Chunk, Finished, Task, work_through
from ualign_cli.batch.wire import Channel, Progress, Reply, readable
from ualign_cli.engines.aligner import Aligner
from ualign_cli.readers.parallel import take_stop_signals

PULSE_SECONDS = 0.1  # also the longest that a result waits behind a slow variant
REPLY_BYTES = 1 << 18  # of alignments; a larger message falls out of the processor's cache
ALLOCATIONS_PER_COLLECTION = 50_000  # aligning makes many objects and few cycles, so garbage is seldom looked for


class _Outbox:
    """The results that are not sent yet. The main thread adds them, and both threads flush."""

    def __init__(self, channel: Channel[Reply, Chunk]) -> None:
        self._channel = channel
        self._lock = threading.Lock()
        self._finished: list[Finished] = []
        self._bytes = 0

    def add(self, finished: Finished) -> None:
        with self._lock:
            self._finished.append(finished)
            self._bytes += len(finished.answer.encoded)
        if self._bytes > REPLY_BYTES:
            self.flush()

    def flush(self, ends_chunk: bool = False) -> None:
        with self._lock:
            if self._finished or ends_chunk:
                self._channel.send(Reply(self._finished, ends_chunk))
                self._finished = []
                self._bytes = 0


def serve(
    channel: Channel[Reply, Chunk],
    progress: Progress,
    aligner: Aligner,
    max_memory: int,
    inherited: Sequence[socket.socket],
) -> None:
    """Align chunks until the pool goes away. `inherited` are the pool's own sockets, which a fork has copied."""
    take_stop_signals()
    for connection in inherited:
        connection.close()
    gc.freeze()  # a collection would write to every inherited object, and so copy the parent's memory
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)
    limit_searches(max_memory)
    outbox = _Outbox(channel)
    threading.Thread(target=_keep_watch, args=(outbox, progress), daemon=True).start()
    try:
        while True:
            chunk = channel.receive()
            for finished in work_through(aligner, _announced(chunk, progress)):
                progress.tasks_done += 1
                outbox.add(finished)
            outbox.flush(ends_chunk=True)
    finally:
        os._exit(1)  # with no traceback, since the pool reports the loss


def _announced(chunk: Chunk, progress: Progress) -> Iterator[Task]:
    for task in chunk:
        progress.current_task = task.number
        yield task


def _keep_watch(outbox: _Outbox, progress: Progress) -> None:
    """Show a pulse, pass on results that wait behind a slow variant, and die with the parent."""
    parent = multiprocessing.parent_process()
    try:
        while parent and not readable([parent.sentinel], PULSE_SECONDS):
            progress.pulses += 1
            outbox.flush()
    finally:
        os._exit(1)
