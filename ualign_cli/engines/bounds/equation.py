"""The marking equation of the synchronous product, solved by OR-Tools' GLOP.

With one time slice it is the classic equation, where the trace only says how many events of each activity
remain. With a slice per slot of the p-trace it also sees order: it is van Dongen's extended marking equation
with every split point. Each solve starts cold, so its answer never depends on an earlier one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder_helper as glop
from scipy.sparse import csr_matrix, eye, hstack

from ualign_cli.core.limits import MAX_TOKENS
from ualign_cli.core.net import Marking
from ualign_cli.engines.bounds.linear import DENOMINATOR, Prices
from ualign_cli.engines.bounds.slices import Group
from ualign_cli.engines.flat.net import FlatNet

# Presolve and scaling cost more than they save on these matrices of small integers. The deterministic time
# counts operations, and bounds a solve where no clock may.
PARAMETERS = "use_dual_simplex:true use_preprocessing:false use_scaling:false max_deterministic_time:{}"


@dataclass(frozen=True)
class Solution:
    """`moves` is the primal's support, as (transition, group); -1 stands for none."""

    prices: Prices | None = None
    moves: Sequence[tuple[int, int]] = ()


class Equation:
    """A row per slice and place, one per group, and one that picks a final marking.

    The columns are the moves, then tokens that wait from one slice to the next, then the final markings.
    """

    def __init__(self, net: FlatNet, slices: int, groups: Sequence[Group]) -> None:
        self.weights = net.weights * slices
        if net.can_finish is not None:  # an open case is finished in one more slice, for free
            self.weights += [0] * net.transitions
            slices += 1
        self.net, self.slices = net, slices
        self.place_rows = slices * net.places
        self.entries: list[tuple[Any, Any, Any]] = []  # arrays of rows, columns and values
        self.moves = [(t, -1) for t in range(net.transitions)] * slices
        self._add_model_moves()
        self._add_event_moves(groups)
        waiting = np.arange(self.place_rows - net.places)
        for offset, value in ((0, -1.0), (net.places, 1.0)):
            self.entries.append((waiting + offset, waiting + len(self.moves), np.full(len(waiting), value)))
        column, choice_row = len(self.moves) + len(waiting), self.place_rows + len(groups)
        for final in net.source.finals:
            taken = [(len(waiting) + place, column, -count) for place, count in final]
            self._add([*taken, (choice_row, column, 1)])
            column += 1
        rows, columns, values = (np.concatenate(part) for part in zip(*self.entries, strict=True))
        self.matrix = csr_matrix((values.astype(float), (rows, columns)), shape=(choice_row + 1, column))
        self.matrix.eliminate_zeros()
        self.objective = np.zeros(column)
        self.objective[: len(self.weights)] = self.weights

    def _add(self, entries: list[tuple[int, int, int]]) -> None:
        rows, columns, values = np.array(entries, dtype=np.int64).reshape(-1, 3).T
        self.entries.append((rows, columns, values))

    def _add_model_moves(self) -> None:
        transitions = list(enumerate(self.net.source.transitions))
        self._add(
            [(place, i, -count) for i, t in transitions for place, count in t.consumes]
            + [(place, i, count) for i, t in transitions for place, count in t.produces]
        )
        rows, columns, values = self.entries.pop()
        when = np.arange(self.slices)[:, None]
        rows, columns = rows + when * self.net.places, columns + when * self.net.transitions
        self.entries.append((rows.ravel(), columns.ravel(), np.tile(values, self.slices)))

    def _add_event_moves(self, groups: Sequence[Group]) -> None:
        labelled: dict[int, list[Any]] = {}
        for i, t in enumerate(self.net.source.transitions):
            if t.label is not None:
                labelled.setdefault(self.net.activity_numbers[t.label], []).append((i, t))
        entries, places = [], self.net.places
        for g, group in enumerate(groups):
            entries.append((self.place_rows + g, len(self.moves), 1))
            self.moves.append((-1, g))
            self.weights.append(self.net.log_weights[group.activity] if group.activity >= 0 else 0)
            for i, t in labelled.get(group.activity, ()):
                for when in range(group.first, group.last + 1):
                    column = len(self.moves)
                    entries.append((self.place_rows + g, column, 1))
                    entries += [(when * places + p, column, -count) for p, count in t.consumes]
                    entries += [((when + group.shift) * places + p, column, count) for p, count in t.produces]
                    self.moves.append((i, g))
                    self.weights.append(0)
        self._add(entries)

    def solve(self, marking: Marking, counts: Sequence[int], effort: float, seconds: float) -> Solution:
        """Solve from a marking with `counts` events left in each group, within both limits."""
        sides = np.zeros(self.matrix.shape[0])
        for place, tokens in marking:
            sides[place] = -tokens
        sides[self.place_rows :] = [*counts, 1]
        solver = _solved(self.matrix, self.objective, sides, effort, seconds)
        if solver is None:
            return Solution()
        duals = np.clip(np.rint(solver.dual_values()[: self.place_rows] * -DENOMINATOR), -(2.0**62), 2.0**62)
        prices = Prices(self.net, duals.astype(np.int64).tolist(), self.slices)
        used = np.flatnonzero(solver.variable_values()[: len(self.moves)] > 1e-6)
        return Solution(prices if prices.feasible else None, [self.moves[column] for column in used])

    def refutes(self, marking: Marking, effort: float, seconds: float) -> bool:
        """Whether the equation, with one slice and no events, provably has no solution from the marking.

        The solver only proposes prices, from the least violation of the equation. The proof is Farkas' lemma,
        in fractions: no transition lowers the value of a marking, and every final one is worth less than this.
        """
        net, places = self.net.source, self.net.places
        slack = eye(self.matrix.shape[0], places)
        sides = np.zeros(self.matrix.shape[0])
        sides[[place for place, _ in marking]], sides[-1] = [-tokens for _, tokens in marking], 1
        objective = np.concatenate([np.zeros_like(self.objective), np.ones(2 * places)])
        solver = _solved(hstack([self.matrix, slack, -slack], "csr"), objective, sides, effort, seconds)
        if solver is None:
            return False
        prices = [Fraction(-dual).limit_denominator(MAX_TOKENS) for dual in solver.dual_values()[:places]]

        def value(tokens: Marking) -> Fraction | int:
            return sum(prices[place] * count for place, count in tokens)

        return all(value(final) < value(marking) for final in net.finals) and all(
            value(t.produces) >= value(t.consumes) for t in net.transitions
        )


def _solved(matrix: Any, objective: Any, sides: Any, effort: float, seconds: float) -> Any:
    """The solver with the optimum that it believes in, or None. Nothing follows from its other verdicts."""
    zeros = np.zeros(len(objective))
    model = glop.ModelBuilderHelper()
    model.fill_model_from_sparse_data(zeros, zeros + np.inf, objective, sides, sides, matrix)
    solver = glop.ModelSolverHelper("glop")
    solver.set_solver_specific_parameters(PARAMETERS.format(effort))
    if isfinite(seconds):
        solver.set_time_limit_in_seconds(max(seconds, 0) + 0.001)
    solver.solve(model)
    return solver if solver.status() == glop.SolveStatus.OPTIMAL else None
