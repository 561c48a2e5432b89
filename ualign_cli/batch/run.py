"""Align every variant of a log, and put the results in order."""

import multiprocessing
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import astuple
from numbers import Real
from time import monotonic
from typing import Any

import orjson

from ualign_cli.batch.pool import Inline, Pool
from ualign_cli.batch.resources import limit_searches, memory_share, workers_for
from ualign_cli.batch.schedule import Schedule, tighter
from ualign_cli.batch.tasks import Tasks
from ualign_cli.core.digests import blake2b
from ualign_cli.core.errors import UalignError
from ualign_cli.core.labels import meet
from ualign_cli.core.log import Log
from ualign_cli.core.net import PetriNet
from ualign_cli.core.options import AlignOptions
from ualign_cli.core.result import Result
from ualign_cli.core.text import examples, folded
from ualign_cli.engines.aligner import Aligner


class Batch:
    """The results for a log, one per variant in order of first appearance. Iterating runs the workers.

    `notices` are what a user should be told about the log, the model and how they meet. `run_id` is equal
    for batches whose results are interchangeable. `log` and `net` are as they meet. A time limit counts from
    `started`, on the monotonic clock.
    """

    def __init__(
        self,
        log: Log,
        net: PetriNet,
        options: AlignOptions,
        jobs: int | None = None,
        max_memory: int | None = None,
        scheduler: str | None = None,
        start_method: str | None = None,
        started: float | None = None,
    ) -> None:
        began = monotonic()
        if max_memory is not None and not (isinstance(max_memory, Real) and max_memory >= 0):
            raise UalignError(f"max_memory is {max_memory!r}; give a number of bytes, or 0 for no limit")
        if start_method not in (None, *multiprocessing.get_all_start_methods()):
            raise UalignError(f"the start method {start_method!r} is not known; give fork, spawn or forkserver")
        self.log, self.net = log, net = meet(log, net)
        self.notices = [*log.notices, *net.notices]
        priced = {*options.costs.log, *options.costs.model}
        known = set(map(folded, log.activities | net.activities)) if priced else set()
        if unknown := sorted(name for name in priced if folded(name) not in known):
            self.notices.append(f"costs are given for activities in neither the log nor the model: {examples(unknown)}")
        jobs = workers_for(jobs)
        share = memory_share(jobs) if max_memory is None else int(max_memory)
        limit_searches(share and max(share, memory_share(jobs)))
        try:
            self.aligner = Aligner.prepare(net, options)
        finally:
            limit_searches(0)
        self._variants = log.variants
        self.variant_ids = [variant.trace.id for variant in log.variants]
        self.run_id = _fingerprint(log, self.variant_ids, net, options)
        self._spent = monotonic() - (began if started is None else started)
        is_daemon = multiprocessing.current_process().daemon
        self._executor: Any = Inline(share) if is_daemon else Pool(jobs, share, start_method)
        if scheduler:
            from ualign_cli.batch.cluster import Cluster

            self._executor = Cluster(scheduler, max_memory)

    def __len__(self) -> int:
        return len(self._variants)

    def __iter__(self) -> Iterator[Result]:
        return self.results({}, lambda: None)

    def results(
        self, known: Mapping[str, Result], idle: Callable[[], None], bounds: Mapping[str, Result] | None = None
    ) -> Generator[Result, None, None]:
        """Take what is `known` by variant id, and align the rest. `idle` is called whenever nothing is ready.

        `bounds` are an earlier run's timeouts, which this one can only improve.
        """
        traces = {i: v.trace for i, v in enumerate(self._variants) if self.variant_ids[i] not in known}
        missing = set(traces)
        run = {"id": self.run_id, "variants": len(self), "reading": self.log.options.flags()}
        early: dict[int, Result] = {}
        earlier = {i: bounds[self.variant_ids[i]] for i in traces if bounds and self.variant_ids[i] in bounds}
        if limit := self.aligner.options.time_limit:
            schedule = Schedule(self.aligner, self._variants, monotonic() + limit - self._spent)
            finishing: Any = schedule.run(self._executor, list(traces), earlier, idle)
        else:
            finishing = self._executor.run(Tasks(self.aligner, traces), idle)
        with closing(finishing):
            for index, variant in enumerate(self._variants):
                if index not in missing:
                    yield known[self.variant_ids[index]]
                    continue
                while index not in early:
                    early.update([next(finishing)])
                result = tighter(earlier.get(index), early.pop(index))
                result.stats["run"] = run
                vars(result).update(variant=self.variant_ids[index], cases=variant.cases)  # nothing else has it yet
                yield result


def _fingerprint(log: Log, variant_ids: list[str], net: PetriNet, options: AlignOptions) -> str:
    """A hash of all that decides the results. The timeout only decides whether there are any."""
    digest = blake2b(digest_size=8)
    settings = log.ordering, options.algorithm, options.keep_silent, astuple(options.costs)
    model = net.places, net.transitions, net.initial, net.finals
    digest.update(orjson.dumps((settings, model), option=orjson.OPT_SORT_KEYS))
    for variant_id, variant in zip(variant_ids, log.variants, strict=True):
        digest.update(orjson.dumps((variant_id, variant.cases)))
    return digest.hexdigest()
