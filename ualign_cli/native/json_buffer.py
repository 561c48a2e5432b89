"""Write lists of move indices as JSON without making Python objects of them (compiled).

Those objects would cost more than most searches. All text goes through orjson before it gets here.
"""

# mypy: disable-error-code="attr-defined, has-type"
import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import Vector, high_half, low_half


@cython.final
@cython.cclass
class JsonBuffer:
    def __init__(self) -> None:
        self.storage = Vector()
        self.size = 0

    @cython.cfunc
    def item(self, value: i64) -> cython.int:
        """A number in a list."""
        at = self._room(11)
        self.size += _number(at, value, ord(",")) - at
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
    digits: cython.int = 1 + (value >= 10)
    if value < 100:  # as most are, and so with no branch on the number of digits
        at[0] = ord("0") + value // 10
        at[digits - 1] = ord("0") + value % 10
    else:
        rest: cython.uint = value // 10
        while rest >= 10:
            rest //= 10
            digits += 1
        for i in range(digits - 1, -1, -1):
            at[i] = ord("0") + value % 10
            value //= 10
    at[digits] = after
    return at + digits + 1
