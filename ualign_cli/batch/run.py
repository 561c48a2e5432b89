"""Align every variant of a log, and put the results in order."""

from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import astuple
from hashlib import blake2b
from typing import Any

import orjson

from ualign_cli.batch.pool import Pool
from ualign_cli.batch.resources import limit_searches, memory_share, usable_cpus
from ualign_cli.batch.tasks import Tasks
from ualign_cli.core.errors import UalignError
from ualign_cli.core.labels import match_labels
from ualign_cli.core.net import PetriNet
from ualign_cli.core.options import AlignOptions
from ualign_cli.core.ptrace import Log
from ualign_cli.core.result import Result
from ualign_cli.core.text import examples
from ualign_cli.engines.aligner import Aligner


class Batch:
    """The results for a log, one per variant in order of first appearance. Iterating runs the workers.

    `notices` are what a user should be told about the log, the model and how they meet. `run_id` is equal
    for batches whose results are interchangeable.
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
    ) -> None:
        if jobs is not None and jobs < 1:
            raise UalignError(f"the number of jobs is {jobs}; give 1 or more")
        activities = log.activities
        net = match_labels(net, activities)
        self.notices = [*log.notices, *net.notices]
        if unknown := sorted((options.costs.log.keys() | options.costs.model.keys()) - activities - net.activities):
            self.notices.append(f"costs are given for activities in neither the log nor the model: {examples(unknown)}")
        jobs = jobs or usable_cpus()
        share = memory_share(jobs) if max_memory is None else max_memory
        limit_searches(share and max(share, memory_share(jobs)))
        try:
            self._aligner = Aligner.prepare(net, options)
        finally:
            limit_searches(0)
        self._variants = log.variants
        self.variant_ids = [variant.trace.id for variant in log.variants]
        self.run_id = _fingerprint(log, self.variant_ids, net, options)
        self._executor: Any = Pool(jobs, share, start_method)
        if scheduler:
            from ualign_cli.batch.cluster import Cluster

            self._executor = Cluster(scheduler, max_memory)

    def __len__(self) -> int:
        return len(self._variants)

    def __iter__(self) -> Iterator[Result]:
        return self.results({}, lambda: None)

    def results(self, known: Mapping[str, Result], idle: Callable[[], None]) -> Generator[Result, None, None]:
        """Take what is `known` by variant id, and align the rest. `idle` is called whenever nothing is ready."""
        traces = {i: v.trace for i, v in enumerate(self._variants) if self.variant_ids[i] not in known}
        missing = set(traces)
        run = {"id": self.run_id, "variants": len(self)}
        early: dict[int, Result] = {}
        with closing(self._executor.run(Tasks(self._aligner, traces), idle)) as finishing:
            for index, variant in enumerate(self._variants):
                if index not in missing:
                    yield known[self.variant_ids[index]]
                    continue
                while index not in early:
                    early.update([next(finishing)])
                result = early.pop(index)
                result.stats["run"] = run
                yield result.changed(cases=variant.cases)


def _fingerprint(log: Log, variant_ids: list[str], net: PetriNet, options: AlignOptions) -> str:
    """A hash of all that decides the results. The timeout only decides whether there are any."""
    digest = blake2b(digest_size=8)
    settings = log.ordering, options.algorithm, options.keep_silent, astuple(options.costs)
    model = net.places, net.transitions, net.initial, net.finals
    digest.update(orjson.dumps((settings, model), option=orjson.OPT_SORT_KEYS))
    for variant_id, variant in zip(variant_ids, log.variants, strict=True):
        digest.update(orjson.dumps((variant_id, variant.cases)))
    return digest.hexdigest()
