"""The markings of one net, numbered as they are met and shared between variants (compiled).

The numbers depend on what a worker has seen before, so no search may order anything by them.
"""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.flat.markings import place_of, tokens_of
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.native.buffers import Interner, Vector, pack

from ualign_cli.core.net import Marking
from ualign_cli.engines.flat.budget import Undecided


@cython.final
@cython.cclass
class Markings:
    """A marking is a sorted row of packed (place, tokens). Those numbered below `finals` are the final ones."""

    def __init__(self, net: FlatNet) -> None:
        self.net = net
        self.rows = Interner()
        self.scratch, self.tokens = Vector(), Vector()
        self.tokens.fill(net.places, 0)
        for final in net.source.finals:
            self.number(final)
        self.finals = self.rows.count
        self.initial = self.number(net.source.initial)
        self.opened = -1

    def __len__(self) -> int:
        return self.rows.count

    def pairs(self, marking: i64) -> Marking:
        row = self.rows.row(marking)
        return tuple([(place_of(row[i]), tokens_of(row[i])) for i in range(self.rows.length(marking))])

    @cython.cfunc
    def number(self, marking: Any) -> i64:
        self.scratch.size = 0
        for place, count in marking:
            self.scratch.push(pack(place, count))
        return self.rows.number(self.scratch)

    @cython.cfunc
    def fire(self, marking: i64, transition: i64) -> i64:
        """The marking after an enabled transition: a merge of two lists that are sorted by place."""
        row, length = self.rows.row(marking), self.rows.length(marking)
        begin, end = self.net.effect.at[transition], self.net.effect.at[transition + 1]
        self.scratch.reserve(length + end - begin)
        merged = self.scratch.data
        i: i64 = 0
        size: i64 = 0
        for j in range(begin, end, 2):
            place, count = self.net.effect.key(j), self.net.effect.value(j)
            while i < length and place_of(row[i]) < place:
                merged[size] = row[i]
                i, size = i + 1, size + 1
            if i < length and place_of(row[i]) == place:
                count += tokens_of(row[i])
                i += 1
            if count >> 31:
                raise Undecided("a place has collected two billion tokens; bound the net")
            if count:
                merged[size] = pack(place, count)
                size += 1
        for j in range(i, length):
            merged[size + j - i] = row[j]
        self.scratch.size = size + length - i
        return self.rows.number(self.scratch)

    @cython.cfunc
    @cython.exceptval(check=False)
    def open(self, marking: i64) -> cython.void:
        """Spread a marking out in `tokens`, by place."""
        if self.opened >= 0:
            row = self.rows.row(self.opened)
            for i in range(self.rows.length(self.opened)):
                self.tokens.data[place_of(row[i])] = 0
        row = self.rows.row(marking)
        for i in range(self.rows.length(marking)):
            self.tokens.data[place_of(row[i])] = tokens_of(row[i])
        self.opened = marking

    @cython.cfunc
    @cython.exceptval(check=False)
    def lacking(self, transition: i64) -> i64:
        """The first place at which the open marking disables the transition, or -1."""
        needs = self.net.needs.item
        for i in range(self.net.needs.at[transition], self.net.needs.at[transition + 1], 2):
            if self.tokens.data[needs[i]] < needs[i + 1]:
                return needs[i]
        return -1

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_dead(self, marking: i64) -> cython.bint:
        """Whether a place that nothing drains holds more than any final marking allows."""
        row = self.rows.row(marking)
        for i in range(self.rows.length(marking)):
            if tokens_of(row[i]) > self.net.ceiling.data[place_of(row[i])]:
                return True
        return False
