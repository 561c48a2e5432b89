"""Which transitions a search has to try from a marking: Valmari's stubborn sets (compiled).

The set starts from transitions of which every completion fires one. It takes in what could enable a disabled
member, and what competes for tokens with an enabled one. So the first member that a completion fires is
enabled now and can move to its front, which changes neither its moves nor its weight.
"""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.flat.markings import Markings, place_of, tokens_of
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.native.buffers import Lists, Map, Vector


@cython.final
@cython.cclass
class StubbornSets:
    """The sets of one net, kept from variant to variant."""

    def __init__(self, net: FlatNet, markings: Markings = None) -> None:
        self.net = net
        self.markings = Markings(net) if markings is None else markings
        self.known = Map()
        self.steps, self.members, self.stamps = Vector(), Vector(), Vector()
        self.enabled, self.every = Vector(), Vector()
        self.stamps.fill(net.transitions, 0)
        self.stamp = 0

    def __len__(self) -> int:
        return self.known.count + self.markings.rows.count

    @cython.cfunc
    def find(self, marking: i64, activity: i64) -> i64:
        """Where `steps` has the way towards an activity, or towards a final marking for -1.

        It has the end of the list there, and then transition, next marking, transition, next marking, ...
        """
        entry = self.known.entry(marking * (self.net.activities + 1) + activity + 1)
        if entry[0] >= 0:
            return entry[0]
        self.markings.open(marking)
        self.stamp += 1
        self.members.size = 0
        if activity >= 0:
            self._include(self.net.labelled, activity)
        else:
            for final in range(self.markings.finals):
                self._aim_at(final)
        self._list_enabled(marking)
        i: i64 = 0
        outside: i64 = self.enabled.size
        while i < self.members.size and outside:
            t = self.members.data[i]
            i += 1
            place = self.markings.lacking(t)
            if place >= 0:
                self._include(self.net.raisers, place)
                continue
            for j in range(self.net.needs.at[t], self.net.needs.at[t + 1], 2):
                self._include(self.net.consumers, self.net.needs.key(j))
            outside = 0
            for j in range(self.enabled.size):
                outside += self.stamps.data[self.enabled.data[j]] != self.stamp
        if outside:
            entry[0] = self._write(marking)
        else:  # as often in a net with little concurrency; one list then serves every activity
            self.every.grow(marking + 1, -1)
            if self.every.data[marking] < 0:
                self.every.data[marking] = self._write(marking)
            entry[0] = self.every.data[marking]
        return entry[0]

    @cython.cfunc
    def _list_enabled(self, marking: i64) -> cython.void:
        """Of the open marking. Each transition is looked at from its first input."""
        net, row = self.net, self.markings.rows.row(marking)
        self.enabled.size = 0
        for i in range(self.markings.rows.length(marking)):
            place = place_of(row[i])
            for j in range(net.consumers.at[place], net.consumers.at[place + 1]):
                t = net.consumers.item[j]
                if net.needs.key(net.needs.at[t]) == place and self.markings.lacking(t) < 0:
                    self.enabled.push(t)
        for t in range(net.transitions if net.has_sources else 0):
            if net.needs.at[t] == net.needs.at[t + 1]:
                self.enabled.push(t)

    @cython.cfunc
    def _write(self, marking: i64) -> i64:
        """List the enabled members in `steps`, and return where."""
        begin = self.steps.size
        self.steps.push(0)
        for i in range(self.enabled.size):
            if self.stamps.data[self.enabled.data[i]] == self.stamp:
                following = self.markings.fire(marking, self.enabled.data[i])
                if not self.markings.is_dead(following):
                    self.steps.push(self.enabled.data[i])
                    self.steps.push(following)
        self.steps.data[begin] = self.steps.size
        return begin

    @cython.cfunc
    def _aim_at(self, final: i64) -> cython.void:
        """Include the transitions that could mend the first place that differs from a final marking."""
        rows = self.markings.rows
        here, there = rows.row(self.markings.opened), rows.row(final)
        here_count, there_count = rows.length(self.markings.opened), rows.length(final)
        i: i64 = 0
        while i < here_count and i < there_count and here[i] == there[i]:
            i += 1
        if i < there_count and self.markings.tokens.data[place_of(there[i])] < tokens_of(there[i]):
            self._include(self.net.raisers, place_of(there[i]))
        elif i < here_count:
            self._include(self.net.consumers, place_of(here[i]))

    @cython.cfunc
    def _include(self, lists: Lists, which: i64) -> cython.void:
        for i in range(lists.at[which], lists.at[which + 1]):
            if self.stamps.data[lists.item[i]] != self.stamp:
                self.stamps.data[lists.item[i]] = self.stamp
                self.members.push(lists.item[i])
