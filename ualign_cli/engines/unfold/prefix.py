"""A branching process of the product: conditions, events, the co-relation, possible extensions (compiled)."""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.stdint import uint64_t as u64
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.ualign_cli.engines.flat.budget import Budget
from cython.cimports.ualign_cli.engines.unfold.prefix import lowest_bit
from cython.cimports.ualign_cli.engines.unfold.product import Product
from cython.cimports.ualign_cli.native.buffers import Vector

ONE = cython.declare(u64, 1)


class NotSafe(Exception):
    """Two concurrent conditions map to one place, whose index is the argument."""


@cython.final
@cython.cclass
class Prefix:
    """An event has a `move` of the product, a preset and a Foata `level`; a condition, a `place` and `producer`.

    Causes have lower numbers than their effects. `co` holds a bit set per condition, of those concurrent with
    it, and is brought up to date as conditions are added (Römer's technique).
    """

    def __init__(self, product: Product, budget: Budget) -> None:
        self.product, self.budget = product, budget
        self.move, self.level, self.marks = Vector(), Vector(), Vector()
        self.preset_at, self.presets = Vector(), Vector()
        self.preset_at.push(0)
        self.place, self.producer, self.co, self.common = Vector(), Vector(), Vector(), Vector()
        # The conditions that are concurrent with the newest ones, as a linked list per place.
        self.latest, self.earlier, self.filed = Vector(), Vector(), Vector()
        self.latest.fill(product.places, -1)
        self.filed.fill(product.places, -1)
        self.tried, self.chosen = Vector(), Vector()
        self.tried.fill(product.weight.size, -1)
        self.chosen.fill(product.places, 0)
        self.stride = self.mark = 0

    @cython.cfunc
    def add_event(self, move: i64, preset: cython.pointer[i64]) -> i64:
        level: i64 = 0
        for i in range(self.product.pre.at[move + 1] - self.product.pre.at[move]):
            self.presets.push(preset[i])
            level = max(level, self.level.data[self.producer.data[preset[i]]] + 1)
        self.preset_at.push(self.presets.size)
        self.move.push(move)
        self.level.push(level)
        self.marks.push(0)
        return self.move.size - 1

    @cython.cfunc
    def gather(self, event: i64, spared: i64, found: Vector) -> cython.void:
        """List the local configuration [event], less the events that have the mark `spared`.

        All that it lists get the new `mark`. So one walk's mark lets later ones list only what they add to it.
        """
        self.mark += 1
        marks, at = self.marks.data, self.preset_at.data
        marks[event] = self.mark
        found.size = 0
        found.push(event)
        i: i64 = 0
        while i < found.size:
            for j in range(at[found.data[i]], at[found.data[i] + 1]):
                cause = self.producer.data[self.presets.data[j]]
                if marks[cause] != self.mark and marks[cause] != spared:
                    marks[cause] = self.mark
                    found.push(cause)
            i += 1
        self.budget.spend(12 * found.size)

    @cython.cfunc
    def extend(self, event: i64, extensions: Vector) -> cython.void:
        """Add the event's postset, and list the possible extensions that use it: a move, then its preset."""
        post, consumers, move = self.product.post, self.product.consumers, self.move.data[event]
        begin = self.place.size
        self._make_room(begin + post.at[move + 1] - post.at[move])
        for i in range(post.at[move], post.at[move + 1]):
            self.place.push(post.item[i])
            self.producer.push(event)
            self.earlier.push(-1)
        self._relate(event, begin)
        for condition in range(begin, self.place.size):
            if self.filed.data[self.place.data[condition]] == event:
                raise NotSafe(self.place.data[condition])
            self._file(condition, event)
        extensions.size = 0
        pre = self.product.pre
        for i in range(post.at[move], post.at[move + 1]):
            for j in range(consumers.at[post.item[i]], consumers.at[post.item[i] + 1]):
                candidate = consumers.item[j]
                if self.tried.data[candidate] == event:
                    continue
                self.tried.data[candidate] = event
                k = pre.at[candidate]
                while k < pre.at[candidate + 1] and self.filed.data[pre.item[k]] == event:
                    k += 1
                if k == pre.at[candidate + 1]:
                    self._choose(candidate, 0, extensions)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def row(self, condition: i64) -> cython.pointer[u64]:
        return cython.cast(cython.pointer[u64], self.co.data) + condition * self.stride

    @cython.cfunc
    def _make_room(self, conditions: i64) -> cython.void:
        if conditions <= 64 * self.stride:
            return
        stride: i64 = max(conditions // 64 + 1, self.stride + self.stride // 2, 4)
        wider = Vector()
        wider.reserve(64 * stride * stride)
        for condition in range(self.place.size):  # row by row, as this can take long enough to pass a deadline
            self.budget.spend(8 * stride)
            memset(wider.data + condition * stride, 0, 8 * stride)
            memcpy(wider.data + condition * stride, self.row(condition), 8 * self.stride)
        self.co, self.stride = wider, stride

    @cython.cfunc
    def _relate(self, event: i64, begin: i64) -> cython.void:
        """The new conditions are concurrent with each other, and with whatever the event's whole preset is."""
        words: i64 = (begin + 63) // 64
        self.common.fill(words + 1, -1)
        common = cython.cast(cython.pointer[u64], self.common.data)
        for i in range(self.preset_at.data[event], self.preset_at.data[event + 1]):
            row = self.row(self.presets.data[i])
            for word in range(words):
                common[word] &= row[word]
        end = self.place.size
        for condition in range(begin, end):
            row = self.row(condition)
            memset(row, 0, 8 * self.stride)
            memcpy(row, common, 8 * words)
            _set_bits(row, begin, condition)
            _set_bits(row, condition + 1, end)
        related: i64 = 0
        for word in range(words):
            bits = common[word]
            while bits:
                condition = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                _set_bits(self.row(condition), begin, end)
                self._file(condition, event)
                related += 1
        self.budget.spend(200 + 10 * related + 8 * self.stride * (end - begin))

    @cython.cfunc
    def _file(self, condition: i64, event: i64) -> cython.void:
        place = self.place.data[condition]
        self.earlier.data[condition] = self.latest.data[place] if self.filed.data[place] == event else -1
        self.latest.data[place] = condition
        self.filed.data[place] = event

    @cython.cfunc
    def _choose(self, move: i64, depth: i64, extensions: Vector) -> cython.void:
        """Complete `chosen` in every way to pairwise concurrent conditions for the move's preset."""
        at, chosen = self.product.pre.at, self.chosen.data
        if depth == at[move + 1] - at[move]:
            extensions.push(move)
            for i in range(depth):
                extensions.push(chosen[i])
            self.budget.spend(100)
            return
        condition = self.latest.data[self.product.pre.item[at[move] + depth]]
        while condition >= 0:
            row = self.row(condition)
            i = 0
            while i < depth and row[chosen[i] >> 6] >> (chosen[i] & 63) & 1:
                i += 1
            self.budget.spend(5 + 2 * i)
            if i == depth:
                chosen[depth] = condition
                self._choose(move, depth + 1, extensions)
            condition = self.earlier.data[condition]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _set_bits(row: cython.pointer[u64], begin: i64, end: i64) -> cython.void:
    for bit in range(begin, end):
        row[bit >> 6] |= ONE << (bit & 63)
