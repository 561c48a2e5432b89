"""Align p-traces with one net, and turn each outcome into a result."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from ualign_cli.core.alignment import Run
from ualign_cli.core.errors import UalignError
from ualign_cli.core.net import PetriNet
from ualign_cli.core.options import AlignOptions
from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.result import Result, Status
from ualign_cli.diagnosis.diagnoser import Diagnoser
from ualign_cli.engines.flat.budget import Undecided
from ualign_cli.engines.flat.problem import Problem, Unreachable
from ualign_cli.engines.flat.weights import UNIT
from ualign_cli.engines.model import Model
from ualign_cli.engines.portfolio import Portfolio

PREPARATION_SECONDS = 5  # the least time that the empty trace gets, however short the timeout
OUT_OF_MEMORY = "the memory limit was reached; raise --max-memory or lower -j"
NO_MODEL_RUN = (
    "no cheapest run of the model alone was found within the limits; "
    "check the final marking, and that the net is bounded, or raise --timeout"
)


class Aligner:
    """A net, prepared for many p-traces. Its answers do not depend on which ones it has seen.

    `empty_cost` is that of the cheapest model run, or None where it could not be found. Use `prepare`.
    """

    def __init__(self, net: PetriNet, options: AlignOptions, empty_cost: int | None) -> None:
        self.options, self.empty_cost = options, empty_cost
        self.model = Model(net, options.costs)
        self.portfolio = Portfolio(self.model, options.algorithm)
        self.diagnoser = Diagnoser(net, options.keep_silent)

    @classmethod
    def prepare(cls, net: PetriNet, options: AlignOptions) -> "Aligner":
        """Raises `UalignError` where the algorithm does not apply, or no run reaches a final marking."""
        aligner = cls(net, options, None)
        portfolio = aligner.portfolio if options.algorithm == "auto" else Portfolio(aligner.model, "auto")
        seconds = options.timeout and max(options.timeout, PREPARATION_SECONDS)
        try:
            run = portfolio.search(Problem(aligner.model.flat, PTrace.from_sequence([]), seconds))
            aligner.empty_cost = sum(aligner.model.flat.weights[t] // UNIT for t, _ in run)
        except Unreachable:
            finals = " or ".join(str(net.named(final)) for final in net.finals)
            raise UalignError(
                f"{net.name}: the final marking {finals} is unreachable from {net.named(net.initial)}; "
                "mend the net, or give --initial-marking or --final-marking"
            ) from None
        except (Undecided, MemoryError):
            pass
        if options.algorithm == "unfold":
            aligner.align(PTrace.from_sequence([]))  # loads what all variants share, before workers are forked
        return aligner

    def __reduce__(self) -> tuple[Any, ...]:
        return Aligner, (self.model.net, self.options, self.empty_cost)

    def align(self, trace: PTrace) -> Result:
        """The result for a p-trace, with no cases. One that hits a limit has the status `timeout`."""
        portfolio = self.portfolio
        result = self.within_limits(trace, lambda p: self.conclude(trace, portfolio.search(p), portfolio.current))
        return result if result.decided else result.changed(algorithm=portfolio.current)

    def within_limits(self, trace: PTrace, solve: Callable[[Problem], Result], keep_foreign: bool = False) -> Result:
        """What `solve` finds, with its `stats`, or else a timeout with the bound that it proved."""
        began = perf_counter()
        problem = None
        try:
            if self.empty_cost is None:
                raise Undecided(NO_MODEL_RUN)
            problem = Problem(self.model.flat, trace, self.options.timeout, keep_foreign)
            result = solve(problem)
        except (Undecided, MemoryError) as limit:
            result = self.undecided(trace, "timeout", str(limit) if isinstance(limit, Undecided) else OUT_OF_MEMORY)
            result = result.changed(lower_bound=problem.lower_bound if problem else 0)
        result.stats.update(problem.stats if problem else {}, seconds=round(perf_counter() - began, 6))
        return result

    def conclude(self, trace: PTrace, run: Run, algorithm: str) -> Result:
        """The result that an optimal run stands for."""
        encoded, tally = self.diagnoser.diagnose(trace, run)
        costs = self.options.costs
        cost = sum(map(costs.log_move, tally.log)) + sum(map(costs.model_move, tally.model))
        status: Status = "deviating" if cost else "order_deviation" if tally.dependencies else "fitting"
        size = len(trace), self._worst(trace)
        return Result(trace.id, (), status, cost, algorithm, *size, cost, None, {}, tally, encoded)

    def undecided(self, trace: PTrace, status: Status, message: str) -> Result:
        return Result(trace.id, (), status, None, self.options.algorithm, len(trace), self._worst(trace), 0, message)

    def _worst(self, trace: PTrace) -> int:
        costs = self.options.costs
        logged = sum(map(costs.log_move, trace.activities)) if costs.log else costs.default_log * len(trace)
        return logged + (self.empty_cost or 0)
