"""A fast scanner for plain XES traces (compiled).

It accepts a strict subset of XML: unprefixed tags, `key` and `value` attributes, the five named entities, and
white space between tags. At anything else, valid or not, it stops before that trace and leaves it to lxml.
"""

from typing import Any

import cython
from cython.cimports.cpython.unicode import PyUnicode_AsUTF8AndSize, PyUnicode_DecodeLatin1
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.string import memcmp

from ualign_cli.core.limits import MAX_EVENTS

ENTITIES = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}
LONGEST_VALUE = cython.declare(i64, 1 << 16)
DEEPEST = cython.declare(i64, 16)

Text: Any = cython.struct(begin=i64, size=i64, is_plain=cython.bint)  # a size of -1 means that it is absent
Tag: Any = cython.struct(name=Text, key=Text, value=Text, is_end=cython.bint, is_empty=cython.bint)

# By byte: 1 where it is printable ASCII that needs no attention inside a quoted value.
ORDINARY = cython.declare(cython.char[256])
for _byte in range(256):
    ORDINARY[_byte] = 32 <= _byte < 128 and chr(_byte) not in "\"'&<"


@cython.final
@cython.cclass
class Scanner:
    """Reads the values of `keys` from each event, and of `case_key` from each trace.

    The keys from index `required` on must be present. The buffer's closing zero byte ends every loop.
    """

    keys: list[Any]  # as UTF-8, the case key last
    key_sizes: i64  # a bit for each size, modulo 32
    recent: list[Any]  # strings by a hash of their bytes
    count: i64
    required: i64
    encoding: str
    data: cython.p_const_uchar
    at: i64
    lines: i64
    tag: Tag

    def __init__(self, keys: list[str], required: i64, case_key: str, encoding: str) -> None:
        self.keys = [key.encode("utf-8", "replace") for key in [*keys, case_key]]
        self.key_sizes = 0
        for key in self.keys:
            self.key_sizes |= cython.cast(i64, 1) << (len(key) & 31)
        self.recent = [""] * 1024
        self.count, self.required, self.encoding = len(keys), required, encoding

    def scan(self, buffer: bytes, at: i64, cases: list[Any]) -> tuple[int, int, bool]:
        """Append (case id, events) for the traces from `at` on.

        Returns where they end, how many line feeds they span, and whether it was only the buffer that ended.
        """
        self.data, self.at, self.lines = buffer, at, 0
        lines: i64 = 0
        while self._next_tag() and self._opens(b"trace", 5):
            case = self._trace()
            if case is None:
                break
            cases.append(case)
            at, lines = self.at, self.lines
        return at, lines, self.at >= len(buffer)

    @cython.cfunc
    def _trace(self) -> Any:
        case = None
        events: list[Any] = []
        while self._next_tag():
            if self.tag.is_end:
                return (case, events) if self._is(self.tag.name, b"trace", 5) and len(events) <= MAX_EVENTS else None
            if self._opens(b"event", 5):
                event = self._event()
                if event is None:
                    break
                events.append(event)
                continue
            if self._has_key(self.count):
                if case is not None:
                    break
                case = self._text(self.tag.value)
            if not self._skip_attribute(0):
                break
        return None

    @cython.cfunc
    def _event(self) -> Any:
        values: list[Any] = [None] * self.count
        while self._next_tag():
            if self.tag.is_end:
                for i in range(self.required, self.count):
                    if values[i] is None:
                        return None
                return tuple(values) if self._is(self.tag.name, b"event", 5) else None
            for i in range(self.count if self._may_be_wanted() else 0):
                if self._has_key(i):
                    if values[i] is not None:
                        return None
                    recurs: cython.bint = i == 0 or i >= self.required  # the lifecycle and the activity
                    values[i] = self._shared_text(self.tag.value) if recurs else self._text(self.tag.value)
            if not self._skip_attribute(0):
                break
        return None

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _skip_attribute(self, depth: i64) -> cython.bint:
        """Pass the current element and all that is nested in it."""
        name = self.tag.name
        if self._is(name, b"event", 5) or self._is(name, b"trace", 5):
            return False
        if self.tag.is_empty:
            return True
        while depth < DEEPEST and self._next_tag():
            if self.tag.is_end:
                return self._is(self.tag.name, cython.cast(cython.p_const_char, self.data + name.begin), name.size)
            if not self._skip_attribute(depth + 1):
                break
        return False

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _next_tag(self) -> cython.bint:
        self._spaces()
        if not self._take(ord("<")):
            return False
        tag = cython.address(self.tag)
        tag.is_end = self._take(ord("/"))
        tag.name = self._name()
        tag.key.size = tag.value.size = -1
        if not 0 < tag.name.size < 32:
            return False
        while self._spaces() and not tag.is_end and ord("a") <= self.data[self.at] <= ord("z"):
            name = self._name()
            is_key = self._is(name, b"key", 3)
            text = cython.address(tag.key) if is_key else cython.address(tag.value)
            if text.size >= 0 or not (is_key or self._is(name, b"value", 5)):
                return False
            if not self._take(ord("=")) or not self._quoted(text):
                return False
        tag.is_empty = not tag.is_end and self._take(ord("/"))
        return self._take(ord(">"))

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=False)
    def _quoted(self, text: cython.pointer[Text]) -> cython.bint:
        data, quote = self.data, self.data[self.at]
        if quote != ord('"') and quote != ord("'"):
            return False
        at = text.begin = self.at + 1
        text.is_plain = True
        while True:
            while ORDINARY[data[at]]:
                at += 1
            if data[at] == quote or data[at] < 32 or data[at] == ord("<"):
                break
            text.is_plain = False
            at += 1
        text.size, self.at = at - text.begin, at
        if not self._take(quote) or text.size > LONGEST_VALUE:
            return False
        return text.is_plain or self._text(text[0]) is not None

    @cython.cfunc
    def _shared_text(self, text: Text) -> Any:
        """`_text` for values that recur. Reusing a string saves making it, and hashing it later."""
        if not text.is_plain:
            return self._text(text)
        code: cython.uint = 0
        for i in range(text.size):
            code = 33 * code + self.data[text.begin + i]
        known: str = self.recent[code % 1024]
        if not self._is(text, PyUnicode_AsUTF8AndSize(known, cython.NULL), len(known)):
            known = self.recent[code % 1024] = self._text(text)
        return known

    @cython.cfunc
    def _text(self, text: Text) -> Any:
        """The string that a quoted text stands for, or None where lxml should decide."""
        begin = cython.cast(cython.p_const_char, self.data + text.begin)
        if text.is_plain:
            return PyUnicode_DecodeLatin1(cython.cast(cython.p_char, begin), text.size, cython.NULL)
        try:
            decoded, *references = cython.cast(object, begin[: text.size]).decode(self.encoding).split("&")
            for reference in references:
                name, rest = reference.split(";", 1)
                decoded += ENTITIES[name] + rest
        except (ValueError, KeyError):
            return None
        return None if "\ufffe" in decoded or "\uffff" in decoded else decoded

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _may_be_wanted(self) -> cython.bint:
        return not self.tag.key.is_plain or self.key_sizes >> (self.tag.key.size & 31) & 1

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=False)
    def _has_key(self, which: i64) -> cython.bint:
        """Whether the current tag gives a value to one of the wanted keys."""
        wanted: bytes = self.keys[which]
        if self.tag.key.size < 0 or self.tag.value.size < 0:
            return False
        if not self.tag.key.is_plain:
            return self._text(self.tag.key).encode() == wanted
        return self._is(self.tag.key, wanted, len(wanted))

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _opens(self, name: cython.p_const_char, size: i64) -> cython.bint:
        return self._is(self.tag.name, name, size) and not self.tag.is_end and not self.tag.is_empty

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _is(self, text: Text, name: cython.p_const_char, size: i64) -> cython.bint:
        return text.size == size and memcmp(self.data + text.begin, name, size) == 0

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _name(self) -> Text:
        data, at, begin = self.data, self.at, self.at
        while ord("a") <= data[at] <= ord("z"):
            at += 1
        self.at = at
        return Text(begin, at - begin, True)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _spaces(self) -> cython.bint:
        data, at, begin = self.data, self.at, self.at
        while data[at] == ord(" ") or data[at] == ord("\t") or data[at] == ord("\n") or data[at] == ord("\r"):
            self.lines += data[at] == ord("\n")
            at += 1
        self.at = at
        return at > begin

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _take(self, byte: cython.uchar) -> cython.bint:
        if self.data[self.at] != byte:
            return False
        self.at += 1
        return True
