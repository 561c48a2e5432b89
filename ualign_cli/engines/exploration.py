"""A closer look at one trace: all its optimal alignments, and the prefix that led to one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from ualign_cli.core.alignment import Alignment, Move, Run
from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.result import Result
from ualign_cli.engines.aligner import Aligner
from ualign_cli.engines.answer import Answer
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.unfold.engine import Unfold, first_run
from ualign_cli.engines.unfold.search import Unfolding

Shape = tuple[tuple[int, str, tuple[int, ...]], ...]
"""Of each step of a run: its level, its transition, and its event's slots."""


@dataclass(frozen=True)
class Event:
    """An event of a prefix. Event 0 stands for the initial marking; another with no `move` is a target."""

    move: Move | None
    preset: list[int]
    is_cutoff: bool
    is_chosen: bool


@dataclass(frozen=True)
class Condition:
    place: str
    producer: int
    in_trace_net: bool


@dataclass(frozen=True)
class Exploration:
    """Optimal alignments, and the prefix behind them."""

    results: list[Result]
    has_more: bool = False
    events: Sequence[Event] = ()
    conditions: Sequence[Condition] = ()


def explore(aligner: Aligner, trace: PTrace, most: int | None = None, unfold: bool = True) -> Exploration:
    """Find one optimal alignment, or up to `most` distinct ones (the paper's stopAtFirst = false).

    Without `unfold`, the aligner's own algorithm finds one, and there is no prefix. With it, this raises
    `UalignError` unless the net is 1-safe. At a limit, the only result is a timeout.
    """
    if not unfold:
        return Exploration([aligner.align(trace)])
    variant = trace.id
    trace = aligner.respelt(trace)
    engine = Unfold(aligner.solver(trace).model, directed=aligner.options.algorithm != "unfold-cost")
    explored = Exploration([])

    def collect(problem: Problem, unfolding: Unfolding) -> Answer:
        nonlocal explored
        found: dict[Shape, Answer] = {}
        run: Run | None = first_run(unfolding)
        events, conditions = _prefix(unfolding, problem, trace)
        while run is not None:
            answer = aligner.conclude(trace, run, engine.name, problem.on(problem.net))
            found.setdefault(_shape(answer.result(variant).alignment, trace), answer)
            run = unfolding.next_run() if most and len(found) <= most else None
        answers = list(found.values())[:most]
        explored = Exploration([own.result(variant) for own in answers], len(found) > (most or 1), events, conditions)
        return answers[0]

    def solve(problem: Problem) -> Answer:
        return engine.unfold(problem, partial(collect, problem), all_runs=most is not None)

    first = aligner.within_limits(trace, solve, keep_foreign=True)
    if first.cost is None:
        return Exploration([first.result(variant)])
    return replace(explored, results=[result.changed(stats=first.stats) for result in explored.results])


def _shape(alignment: Alignment, trace: PTrace) -> Shape:
    """Equal for alignments that differ only by a swap of events with the same activity and interval.

    It is the Foata normal form of the model run, which fixes a run of a 1-safe net.
    """
    level = [0] * len(alignment.moves)
    for earlier, later in alignment.run_order:
        level[later] = max(level[later], level[earlier] + 1)
    steps = [
        (level[i], move.transition, () if move.event is None else (trace.first[move.event], trace.last[move.event]))
        for i, move in enumerate(alignment.moves)
        if move.transition is not None
    ]
    return tuple(sorted(steps))


def _prefix(unfolding: Unfolding, problem: Problem, trace: PTrace) -> tuple[list[Event], list[Condition]]:
    net = problem.net.source

    def move_of(transition: int, event: int) -> Move | None:
        if transition < 0:
            return Move("log", trace.activities[event], None) if event >= 0 else None
        t = net.transitions[transition]
        return Move("sync", t.label, t.id) if event >= 0 else Move.of_model(t)

    names = [*net.places, "tie"]
    for before, after in unfolding.trace_places():
        names.append(
            f"{trace.activities[before] if before >= 0 else '▶'}, {trace.activities[after] if after >= 0 else '■'}"
        )
    events = [
        Event(move_of(own.transition, own.trace_event), own.preset, own.is_cutoff, own.is_in_run)
        for own in unfolding.events()
    ]
    conditions = [
        Condition(names[place], producer, place > len(net.places)) for place, producer in unfolding.conditions()
    ]
    return events, conditions
