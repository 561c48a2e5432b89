"""Align p-traces with one net, and turn each outcome into an answer."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from time import perf_counter
from typing import TYPE_CHECKING

from ualign_cli.core.alignment import Run
from ualign_cli.core.errors import UalignError
from ualign_cli.core.net import PetriNet
from ualign_cli.core.options import Algorithm, AlignOptions
from ualign_cli.core.ptrace import NOTHING, PTrace
from ualign_cli.core.record import Status
from ualign_cli.core.result import Result
from ualign_cli.diagnosis.diagnoser import Diagnoser, Diagnosis
from ualign_cli.engines.answer import Answer
from ualign_cli.engines.explaining.explainer import Explainer
from ualign_cli.engines.explaining.next_steps import NextSteps
from ualign_cli.engines.flat.budget import Undecided
from ualign_cli.engines.flat.net import FlatNet
from ualign_cli.engines.flat.problem import Problem, Unreachable
from ualign_cli.engines.flat.weights import UNIT
from ualign_cli.engines.model import Model
from ualign_cli.engines.portfolio import Portfolio
from ualign_cli.engines.ties.settle import Settler

if TYPE_CHECKING:
    from ualign_cli.engines.astar.engine import AStar
    from ualign_cli.engines.astar.finishing import Finishing
    from ualign_cli.engines.astar.shortcuts import ShortNet
    from ualign_cli.engines.few_tokens import FewTokens

PREPARATION_SECONDS = 5  # the least time that the empty trace gets, however short the timeout
OVERTIME = 0.25  # of its seconds, which a variant that timed out gets to find a good alignment
UNTIMED_OVERTIME_SECONDS = 1  # the same, for one that had no timeout and ran out of memory
NO_SECONDS = 1e-9  # a timeout that is over at once, since 0 means none
# Listing the markings of few tokens takes a second or two, and each variant some more. So they are used only where
# the beams leave more than this gap in fitness, and under no shorter time limit than this.
WIDE_GAP = 0.2
LISTING_TIME_LIMIT_SECONDS = 10
FEW_TOKENS_SECONDS = 0.2  # at most, for one variant
SECONDS_DECIMALS = 6
OUT_OF_MEMORY = "the memory limit was reached; raise --max-memory or lower -j"
NO_MODEL_RUN = (
    "no cheapest run of the model alone was found within the limits; "
    "check the final marking, and that the net is bounded, or raise --timeout"
)


class Solver:
    """The engines, the settling of ties and the findings, for closed cases or for open ones."""

    def __init__(self, model: Model, algorithm: Algorithm, diagnoser: Diagnoser) -> None:
        self.model = model
        self.portfolio = Portfolio(model, algorithm)
        self.settler = Settler(self.portfolio, diagnoser)
        self.explainer = Explainer(model, diagnoser, self.settler)

    @cached_property
    def few_tokens(self) -> "tuple[ShortNet, FewTokens] | None":
        """On the shortened net, whose runs need fewer tokens. None where the memory does not suffice."""
        from ualign_cli.engines.astar.shortcuts import shortened
        from ualign_cli.engines.few_tokens import FewTokens

        try:
            short = shortened(self.model.net)
            return short, FewTokens(FlatNet(short.net, self.model.flat.costs))
        except MemoryError:
            return None

    def run_of_few_tokens(self, trace: PTrace, seconds: float) -> Run | None:
        """A good run, which proves nothing. The seconds begin once the markings are listed."""
        if self.few_tokens is None:
            return None
        short, few_tokens = self.few_tokens
        run = few_tokens.good_run(Problem(few_tokens.net, trace, seconds))
        return None if run is None else short.whole_run(run)


class Aligner:
    """A net, prepared for many p-traces. Its answers do not depend on which ones it has seen.

    `empty_run` is the cheapest run of the model alone, or None where it could not be found. Use `prepare`.
    """

    def __init__(self, net: PetriNet, options: AlignOptions, empty_run: Run | None) -> None:
        self.options = options
        self.empty_run = empty_run
        self.model = Model(net, options.costs)
        self.diagnoser = Diagnoser(net, options.keep_silent, options.costs)
        self.closed = Solver(self.model, options.algorithm, self.diagnoser)

    @classmethod
    def prepare(cls, net: PetriNet, options: AlignOptions) -> "Aligner":
        """Raises `UalignError` where the algorithm does not apply, or no run reaches a final marking."""
        net.check()
        aligner = cls(net, options, None)
        portfolio = aligner.closed.portfolio if options.algorithm == "auto" else Portfolio(aligner.model, "auto")
        try:
            aligner.empty_run = portfolio.search(Problem(aligner.model.flat, NOTHING, _preparation_seconds(options)))
        except Unreachable:
            raise UalignError(f"{net.name}: {_why_no_run_ends(net)}") from None
        except (Undecided, MemoryError):
            pass
        if options.algorithm == "unfold":
            aligner.align(NOTHING)  # loads what all variants share, before workers are forked
        return aligner

    def __reduce__(self) -> tuple[type["Aligner"], tuple[PetriNet, AlignOptions, Run | None]]:
        return Aligner, (self.model.net, self.options, self.empty_run)

    @cached_property
    def empty_cost(self) -> int:
        return sum(self.model.flat.weights[transition] // UNIT for transition, _ in self.empty_run or ())

    @cached_property
    def finishing(self) -> "Finishing":
        from ualign_cli.engines.astar.finishing import Finishing  # and so all of astar, which few runs need

        return Finishing(self.model)

    @cached_property
    def open(self) -> Solver:
        model = Model(self.model.net, self.options.costs, self.finishing)
        model.tree = self.model.tree
        return Solver(model, self.options.algorithm, self.diagnoser)

    @cached_property
    def next_steps(self) -> NextSteps:
        return NextSteps(self.open.portfolio)

    def solver(self, trace: PTrace) -> Solver:
        return self.open if trace.open else self.closed

    def align(self, trace: PTrace, seconds: float | None = None) -> Result:
        """The result for a p-trace's first case. One that hits a limit has the status `timeout`.

        `seconds` stand in for the timeout.
        """
        return self.answer(trace, seconds).result(trace.id)

    def answer(self, trace: PTrace, seconds: float | None) -> Answer:
        """The same for the cases of all its ties."""
        solver = self.solver(trace)
        trace = self.respelt(trace)

        def solve(problem: Problem) -> Answer:
            run = solver.portfolio.search(problem)
            found = solver.settler.settle(problem, trace, run)
            return self._decided(problem, trace, found, solver.portfolio.current)

        answer = self.within_limits(trace, solve, seconds)
        return answer._replace(algorithm=solver.portfolio.current) if answer.cost is None else answer

    def within_limits(
        self,
        trace: PTrace,
        solve: Callable[[Problem], Answer],
        seconds: float | None = None,
        keep_foreign: bool = False,
    ) -> Answer:
        """What `solve` finds, with its `stats`, or else the bounds that it proved."""
        began = perf_counter()
        seconds = self.options.timeout if seconds is None else seconds
        problem = None
        try:
            if self.empty_run is None:
                raise Undecided(NO_MODEL_RUN)
            problem = Problem(self.solver(trace).model.flat, trace, seconds, keep_foreign)
            answer = solve(problem)
        except (Undecided, MemoryError) as limit:
            answer = self.undecided(trace, "timeout", str(limit) if isinstance(limit, Undecided) else OUT_OF_MEMORY)
            if problem:
                answer = self._bounded(trace, answer, problem, seconds)
        # An answer is made before its work is over, and so is given its stats last.
        if problem:
            answer.stats.update(problem.stats)
        answer.stats["seconds"] = round(perf_counter() - began, SECONDS_DECIMALS)
        return answer

    def bounded_at_once(self, trace: PTrace) -> Answer:
        """A timeout with the bounds that take no search."""

        def give_up(problem: Problem) -> Answer:
            raise Undecided("there was no time for it")

        return self.within_limits(self.respelt(trace), give_up, NO_SECONDS)

    def respelt(self, trace: PTrace) -> PTrace:
        """The p-trace with the model's spelling of each name."""
        aliases = self.model.net.aliases
        if not aliases or aliases.keys().isdisjoint(trace.activities):
            return trace
        return replace(trace, activities=tuple([aliases.get(name, name) for name in trace.activities]))

    def _bounded(self, trace: PTrace, timeout: Answer, problem: Problem, seconds: float) -> Answer:
        """A timeout with its bounds. Where they meet, the cost is proven, and only the tie is open."""
        solver = self.solver(trace)
        run: Run = []  # at worst, every event is a log move
        if self.empty_run and not trace.open:
            run = self.empty_run
        problem.budget.extend(OVERTIME * seconds if seconds else UNTIMED_OVERTIME_SECONDS)
        if seconds != NO_SECONDS:
            with suppress(Undecided, MemoryError):
                astar: AStar = problem.budget.excuse(lambda: solver.portfolio.engine("astar"))
                for better in astar.good_runs(problem, self._worst(trace)):
                    run = better
            with suppress(Undecided, MemoryError):
                run = self._with_few_tokens(problem, trace, run)
        best = solver.settler.untangled(trace, self.diagnoser.diagnose(trace, run))
        if best.cost == problem.lower_bound:
            problem.stats["tie_open"] = True
            return self._decided(problem, trace, best, "astar")
        encoded = solver.explainer.explain(problem, trace, best, is_optimal=False).encoded
        return timeout._replace(lower_bound=problem.lower_bound, upper_bound=best.cost, encoded_best=encoded)

    def _with_few_tokens(self, problem: Problem, trace: PTrace, run: Run) -> Run:
        """The run, or where that is far from the lower bound, a cheaper one of few tokens."""
        cost = problem.cost_of(run)
        gap = cost - problem.proven // UNIT
        if gap <= WIDE_GAP * self._worst(trace) or 0 < self.options.time_limit < LISTING_TIME_LIMIT_SECONDS:
            return run
        # One listing serves open cases too, as it holds only markings that can finish.
        other = problem.budget.excuse(lambda: self.closed.run_of_few_tokens(trace, FEW_TOKENS_SECONDS))
        return other if other is not None and problem.cost_of(other) < cost else run

    def conclude(self, trace: PTrace, run: Run, algorithm: str, problem: Problem | None = None) -> Answer:
        """The answer that an optimal run stands for."""
        problem = problem or Problem(self.solver(trace).model.flat, trace, self.options.timeout)
        return self._decided(problem, trace, self.diagnoser.diagnose(trace, run), algorithm)

    def _decided(self, problem: Problem, trace: PTrace, found: Diagnosis, algorithm: str) -> Answer:
        explanation = self.solver(trace).explainer.explain(problem, trace, found)
        status: Status = "fitting"
        if found.cost:
            status = "deviating"
        elif found.dependencies:
            status = "order_deviation"
        return Answer(
            status=status,
            cost=found.cost,
            algorithm=algorithm,
            events=len(trace.activities),
            worst=self._worst(trace),
            lower_bound=found.cost,
            message=None,
            stats={},
            tally=found.tally(explanation.statements),
            encoded=explanation.encoded,
            upper_bound=found.cost,
            open=trace.open,
            next=self.next_steps.after(trace, found.cost) if trace.open else None,
            by_case=explanation.by_case,
        )

    def undecided(self, trace: PTrace, status: Status, message: str) -> Answer:
        return Answer(
            status=status,
            cost=None,
            algorithm=self.options.algorithm,
            events=len(trace.activities),
            worst=self._worst(trace),
            lower_bound=0,
            message=message,
            stats={},
            open=trace.open,
        )

    def _worst(self, trace: PTrace) -> int:
        costs = self.options.costs
        logged = sum(map(costs.log_move, trace.activities)) if costs.log else costs.default_log * len(trace.activities)
        return logged if trace.open else logged + self.empty_cost


def _why_no_run_ends(net: PetriNet) -> str:
    if net.is_translated:  # its places and markings are not in the user's file
        return (
            "no run of the process ever ends, as it deadlocks or loops with no way out; "
            "check its joins, its message flows and the exits of its loops"
        )
    finals = " or ".join(str(net.named(final)) for final in net.finals)
    return (
        f"the final marking {finals} is unreachable from {net.named(net.initial)}; "
        "mend the net, or give --initial-marking or --final-marking"
    )


def _preparation_seconds(options: AlignOptions) -> float:
    """For the empty trace: the timeout, within half the time limit. 0 is no limit."""
    limits = []
    if options.timeout:
        limits.append(max(options.timeout, PREPARATION_SECONDS))
    if options.time_limit:
        limits.append(options.time_limit / 2)
    return min(limits, default=0)
