"""Align every variant of a log, and put the results in order."""

import multiprocessing
from array import array
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import astuple
from functools import partial
from hashlib import blake2b
from numbers import Real
from time import monotonic

import orjson

from ualign_cli.batch.inline import Inline
from ualign_cli.batch.pool import Pool
from ualign_cli.batch.resources import memory_share, searches_limited, workers_for
from ualign_cli.batch.schedule import Schedule, tighter
from ualign_cli.batch.tasks import Executor, Idle, Tasks
from ualign_cli.core.costs import Costs
from ualign_cli.core.errors import UalignError
from ualign_cli.core.labels import meet
from ualign_cli.core.log import Log, Variant, cases_by_ties
from ualign_cli.core.net import PetriNet
from ualign_cli.core.options import AlignOptions
from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.record import RunRecord
from ualign_cli.core.result import CaseGroup, Result
from ualign_cli.core.text import examples, folded, if_misspelt
from ualign_cli.engines.aligner import Aligner
from ualign_cli.engines.answer import Answer
from ualign_cli.readers.models.complete_runs import notices_on_dead_tasks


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
        if started is None:
            started = monotonic()
        if max_memory is not None and not (isinstance(max_memory, Real) and max_memory >= 0):
            raise UalignError(f"max_memory is {max_memory!r}; give a number of bytes, or 0 for no limit")
        if start_method not in (None, *multiprocessing.get_all_start_methods()):
            raise UalignError(f"the start method {start_method!r} is not known; give fork, spawn or forkserver")
        self.log, self.net = meet(log, net)
        self.notices = [*self.log.notices, *self.net.notices]
        if unknown := _priced_in_vain(options.costs, self.log, self.net):
            names = examples(unknown) + if_misspelt(unknown[0], self.log.activities | self.net.activities)
            self.notices.append(f"costs are given for activities in neither the log nor the model: {names}")

        jobs = workers_for(jobs)
        worker_memory = memory_share(jobs) if max_memory is None else int(max_memory)
        # Every variant depends on the preparation, so a low limit for the workers does not hold for it.
        preparation_memory = max(worker_memory, memory_share(jobs)) if worker_memory else 0
        with searches_limited(preparation_memory):
            self.aligner = Aligner.prepare(self.net, options)
            if self.aligner.model.tree is None:
                self.notices += notices_on_dead_tasks(self.net)
        self.variant_ids = [variant.trace.id for variant in self.log.variants]
        self.run_id = fingerprint(self.log, self.variant_ids, self.net, options)
        self.ties_id = _ties_fingerprint(self.log)
        self._seconds_spent = monotonic() - started

        self._executor: Executor
        if scheduler:
            from ualign_cli.batch.cluster import Cluster

            self._executor = Cluster(scheduler, max_memory)
        elif multiprocessing.current_process().daemon:
            self._executor = Inline(worker_memory)
        else:
            self._executor = Pool(jobs, worker_memory, start_method)

    def __len__(self) -> int:
        return len(self.variant_ids)

    def __iter__(self) -> Iterator[Result]:
        return self.results({}, lambda: None)

    def results(
        self, known: Mapping[str, Result], idle: Idle, bounds: Mapping[str, Result] | None = None
    ) -> Generator[Result, None, None]:
        """Take what is `known` by variant id, and align the rest. `idle` is called whenever nothing is ready.

        `bounds` are an earlier run's timeouts and provisional results, which this one can only improve.
        """
        traces: dict[int, PTrace] = {}  # these three are by the variant's index
        earlier: dict[int, Result] = {}
        out_of_turn: dict[int, Result] = {}
        for index, variant_id in enumerate(self.variant_ids):
            if variant_id not in known:
                traces[index] = self.log.variants[index].trace
                if bounds and variant_id in bounds:
                    earlier[index] = bounds[variant_id]

        with closing(self._align(traces, earlier, idle)) as finishing:
            for index, variant_id in enumerate(self.variant_ids):
                if index not in traces:
                    yield known[variant_id]
                    continue
                while index not in out_of_turn:
                    finished_index, result = next(finishing)
                    out_of_turn[finished_index] = result
                yield out_of_turn.pop(index)

    def _align(
        self, traces: dict[int, PTrace], earlier: Mapping[int, Result], idle: Idle
    ) -> Generator[tuple[int, Result], None, None]:
        """Each p-trace's index and result, in any order."""
        result_of = partial(self._result_of, self._run_record())

        def in_one_round() -> Generator[tuple[int, Result], None, None]:
            with closing(self._executor.run(Tasks(self.aligner, traces), idle)) as finishing:
                for index, answer in finishing:
                    yield index, tighter(earlier.get(index), result_of(index, answer))

        time_limit = self.aligner.options.time_limit
        if not time_limit:
            return in_one_round()
        schedule = Schedule(self.aligner, self.log.variants, result_of, monotonic() + time_limit - self._seconds_spent)
        return schedule.run(self._executor, traces.keys(), earlier, idle)

    def _run_record(self) -> RunRecord:
        options = self.log.options
        run = RunRecord(id=self.run_id, variants=len(self), reading=options.flags(), touching=options.touching)
        run["ties"] = self.ties_id
        if self.net.unchecked:
            run["unchecked"] = dict(self.net.unchecked)
        if self.log.audit:
            from ualign_cli.batch.violations import note_audit  # a plain run loads nothing of rules

            note_audit(run, self.log.audit)
            if options.rulebook:
                run["rulebook"] = options.rulebook.id
        return run

    def _result_of(self, run: RunRecord, index: int, answer: Answer) -> Result:
        variant = self.log.variants[index]
        by_case = _with_cases(answer.by_case, variant) if answer.by_case else ()
        answer.stats["run"] = run
        result = answer.result(self.variant_ids[index], variant.cases, by_case)
        if self.log.audit:
            from ualign_cli.batch.violations import with_violations

            return with_violations(result, self.log.audit)
        return result


def _with_cases(groups: tuple[CaseGroup, ...], variant: Variant) -> tuple[CaseGroup, ...]:
    """A worker's groups, with their cases in place of their ties. Both are in log order."""
    cases = cases_by_ties(variant)
    group_of = {
        case: number for number, group in enumerate(groups) for position in group.ties for case in cases[position]
    }
    members: dict[int, list[str]] = {}
    for case in variant.cases:
        if case in group_of:
            members.setdefault(group_of[case], []).append(case)
    return tuple(groups[number]._replace(cases=tuple(own), ties=()) for number, own in members.items())


def _priced_in_vain(costs: Costs, log: Log, net: PetriNet) -> list[str]:
    """The activities that have costs of their own, and that neither the log nor the model has."""
    priced = {*costs.log, *costs.model}
    if not priced:
        return []
    known = {folded(activity) for activity in log.activities | net.activities}
    return sorted(activity for activity in priced if folded(activity) not in known)


def _ties_fingerprint(log: Log) -> str:
    """Cases of the same variants can differ in which of their times are equal, and so in their verdicts."""
    digest = blake2b(digest_size=8)
    for variant in log.variants:
        for contacts in variant.contacts:
            digest.update(bytes(array("i", contacts.points)) + orjson.dumps(contacts.cases))
    return digest.hexdigest()


def fingerprint(log: Log, variant_ids: list[str], net: PetriNet, options: AlignOptions) -> str:
    """A hash of all that decides the results. The timeout only decides whether there are any.

    Stored results hold it, and resume only under the same one. So what goes into it, and how, must not change.
    """
    digest = blake2b(digest_size=8)
    ordering = log.ordering.replace("touching allowed", "touching concurrent")  # which gives the same p-traces
    settings = ordering, options.algorithm, options.keep_silent, astuple(options.costs)
    model = net.places, net.transitions, net.initial, net.finals
    digest.update(orjson.dumps((settings, model), option=orjson.OPT_SORT_KEYS))
    for variant_id, variant in zip(variant_ids, log.variants, strict=True):
        digest.update(orjson.dumps((variant_id, variant.cases)))
    if log.audit and (log.audit.rules or log.audit.left_out is not None):
        digest.update(log.audit.fingerprint(log.options))
    return digest.hexdigest()
