"""A fast scanner for plain XES traces (compiled).

It accepts a strict subset of XML: unprefixed tags, `key` and `value` attributes, the five named entities, and
white space between tags. At anything else, valid or not, it stops before that trace and leaves it to lxml.
"""

from typing import Any

import cython
from cython.cimports.cpython.unicode import PyUnicode_DecodeLatin1
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.string import memcmp
from cython.cimports.ualign_cli.core.buffers import Lists

from ualign_cli.core.limits import MAX_EVENTS

ENTITIES = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}
LONGEST_VALUE = cython.declare(i64, 1 << 16)
DEEPEST = cython.declare(i64, 16)

Text = cython.struct(begin=i64, size=i64, is_plain=cython.bint)  # a size of -1 means that it is absent
Tag = cython.struct(name=Text, key=Text, value=Text, is_end=cython.bint, is_empty=cython.bint)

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

    keys: Lists  # as UTF-8, the case key last
    count: i64
    required: i64
    encoding: str
    data: cython.p_const_uchar
    at: i64
    lines: i64
    tag: Tag

    def __init__(self, keys: list[str], required: i64, case_key: str, encoding: str) -> None:
        self.keys = Lists([key.encode("utf-8", "replace") for key in [*keys, case_key]])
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
                return (
                    (case, events)
                    if self._is(self.tag.name, b"trace", 5) and len(events) <= MAX_EVENTS
                    else None
                )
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
            for i in range(self.count):
                if self._has_key(i):
                    if values[i] is not None:
                        return None
                    values[i] = self._text(self.tag.value)
            if not self._skip_attribute(0):
                break
        return None

    @cython.cfunc
    def _skip_attribute(self, depth: i64) -> cython.bint:
        """Pass the current element and all that is nested in it."""
        name = self.tag.name
        if self._is(name, b"event", 5) or self._is(name, b"trace", 5):
            return False
        if self.tag.is_empty:
            return True
        while depth < DEEPEST and self._next_tag():
            if self.tag.is_end:
                return self._is(
                    self.tag.name, cython.cast(cython.p_const_char, self.data + name.begin), name.size
                )
            if not self._skip_attribute(depth + 1):
                break
        return False

    @cython.cfunc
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
    def _has_key(self, which: i64) -> cython.bint:
        """Whether the current tag gives a value to one of the wanted keys."""
        key, wanted = self.tag.key, self.keys.item + self.keys.at[which]
        size = self.keys.at[which + 1] - self.keys.at[which]
        if key.size < 0 or self.tag.value.size < 0:
            return False
        if not key.is_plain:
            return self._text(key).encode() == bytes([wanted[i] for i in range(size)])
        if key.size != size:
            return False
        same: i64 = 0
        while same < size and self.data[key.begin + same] == wanted[same]:
            same += 1
        return same == size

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
