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

    def __init__(self, net: FlatNet) -> None:
        self.net = net
        self.markings = Markings(net)
        self.known = Map()
        self.steps, self.members, self.stamps = Vector(), Vector(), Vector()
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
        begin = self.steps.size
        self.steps.push(0)
        i: i64 = 0
        while i < self.members.size:
            t = self.members.data[i]
            i += 1
            place = self.markings.lacking(t)
            if place >= 0:
                self._include(self.net.raisers, place)
                continue
            for j in range(self.net.needs.at[t], self.net.needs.at[t + 1], 2):
                self._include(self.net.consumers, self.net.needs.item[j])
            following = self.markings.fire(marking, t)
            if not self.markings.is_dead(following):
                self.steps.push(t)
                self.steps.push(following)
        self.steps.data[begin] = self.steps.size
        entry[0] = begin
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
