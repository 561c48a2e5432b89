"""A region's state machine, with its cheapest paths of model moves alone (compiled)."""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.native.buffers import Heap, Lists, Vector

from ualign_cli.engines.flat.weights import INFINITE
from ualign_cli.engines.tree.plan import ENTRY, EXIT, Plan


@cython.final
@cython.cclass
class Machine:
    """Per edge: `source`, `target`, `transition`, `label`, the machines of its `branches`, and its `weight` with
    no event. Per pair of states: the least `distance`, and the last edge `via` which it is reached."""

    def __init__(self, net: FlatNet, plan: Plan, weights: list[int]) -> None:
        self.states = plan.states
        self.source, self.target, self.transition = Vector(), Vector(), Vector()
        self.label, self.weight, self.distance, self.via = Vector(), Vector(), Vector(), Vector()
        self.branches = [[Machine(net, branch, weights) for branch in edge.branches] for edge in plan.edges]
        leaving: list[list[int]] = [[] for _ in range(plan.states)]
        for i, edge in enumerate(plan.edges):
            t: i64 = edge.transition
            weight: i64 = weights[t] if t >= 0 else 0
            for branch in self.branches[i]:
                weight += cython.cast(Machine, branch).idle_weight()
            self.source.push(edge.source)
            self.target.push(edge.target)
            self.transition.push(t)
            self.label.push(net.label.data[t] if t >= 0 else -1)
            self.weight.push(weight)
            leaving[edge.source].append(i)
        self.distance.fill(self.states * self.states, INFINITE)
        self.via.fill(self.states * self.states, -1)
        edges = Lists(leaving)
        for start in range(self.states):
            self._explore(start, edges)

    @cython.cfunc
    def _explore(self, start: i64, leaving: Lists) -> cython.void:
        """Dijkstra's algorithm."""
        distance = self.distance.data + start * self.states
        distance[start] = 0
        queue = Heap()
        queue.push(0, 0, start)
        while queue.size:
            state = queue.pop()
            for i in range(leaving.at[state], leaving.at[state + 1]):
                edge = leaving.item[i]
                target, weight = self.target.data[edge], distance[state] + self.weight.data[edge]
                if weight < distance[target]:
                    distance[target] = weight
                    self.via.data[start * self.states + target] = edge
                    queue.push(weight, 0, target)

    @cython.cfunc
    def walk(self, start: i64, end: i64, backwards: Vector) -> cython.void:
        """Append the moves of a cheapest path, last to first."""
        while end != start:
            edge = self.via.data[start * self.states + end]
            backwards.push(self.transition.data[edge])
            backwards.push(-1)
            for branch in self.branches[edge]:
                cython.cast(Machine, branch).walk(ENTRY, EXIT, backwards)
            end = self.source.data[edge]
