"""Write lists of move indices as JSON without making Python objects of them (compiled).

Those objects would cost more than most searches. All text goes through orjson before it gets here.
"""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.string import memcpy
from cython.cimports.ualign_cli.native.buffers import Vector, high_half, low_half


@cython.final
@cython.cclass
class JsonBuffer:
    def __init__(self) -> None:
        self.storage = Vector()
        self.size = 0

    @cython.cfunc
    def _room(self, more: i64) -> cython.p_char:
        if self.size + more >= 8 * self.storage.capacity:
            self.storage.reserve((self.size + more) // 8 + 1)
        return cython.cast(cython.p_char, self.storage.data) + self.size

    @cython.cfunc
    def text(self, text: bytes) -> cython.int:
        memcpy(self._room(len(text)), cython.cast(cython.p_char, text), len(text))
        self.size += len(text)
        return 0

    @cython.cfunc
    def end_list(self) -> cython.int:
        """Close a list whose items each end in a comma."""
        if (self._room(0) - 1)[0] == ord(","):
            self.size -= 1
        return self.text(b"]")

    @cython.cfunc
    def numbers(self, opening: bytes, values: Vector) -> cython.int:
        self.text(opening)
        begin = at = self._room(11 * values.size)
        for i in range(values.size):
            at = _number(at, values.data[i], ord(","))
        self.size += at - begin
        return self.end_list()

    @cython.cfunc
    def pairs(self, opening: bytes, packed: Vector) -> cython.int:
        self.text(opening)
        begin = at = self._room(24 * packed.size)
        for i in range(packed.size):
            at[0] = ord("[")
            at = _number(_number(at + 1, high_half(packed.data[i]), ord(",")), low_half(packed.data[i]), ord("]"))
            at[0] = ord(",")
            at += 1
        self.size += at - begin
        return self.end_list()

    @cython.cfunc
    def take(self) -> bytes:
        """All that was written. The buffer is then empty."""
        size, self.size = self.size, 0
        return self._room(0)[:size]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _number(at: cython.p_char, value: cython.uint, after: cython.char) -> cython.p_char:
    digits: cython.int = 1
    rest: cython.uint = value
    while rest >= 10:
        rest //= 10
        digits += 1
    for i in range(digits - 1, -1, -1):
        at[i] = ord("0") + value % 10
        value //= 10
    at[digits] = after
    return at + digits + 1
