"""Undo gzip, bzip2, xz and Zstandard."""

import io
import sys
from collections.abc import Callable
from importlib import import_module
from typing import IO, Any

CHUNK = 1 << 17
ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"


class _Streams(io.RawIOBase):
    """Compressed streams end to end, perhaps with zeros between them.

    The standard library's files take a damaged later stream for the end of the data, and say nothing.
    """

    def __init__(self, packed: IO[bytes], decompressor: Callable[[], Any]) -> None:
        self.packed, self.make, self.decompressor = packed, decompressor, decompressor()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            given = b""
            if self.decompressor.eof:
                given = self.decompressor.unused_data.lstrip(b"\0")
                while not given and (given := self.packed.read(CHUNK)):
                    given = given.lstrip(b"\0")
                if not given:
                    return 0
                self.decompressor = self.make()
            elif self.decompressor.needs_input and not (given := self.packed.read(CHUNK)):
                raise EOFError
            if data := self.decompressor.decompress(given, len(buffer)):
                buffer[: len(data)] = data
                return len(data)


def unpacking(head: bytes) -> Any:
    """What opens a stream that begins with these bytes, or None where it is not compressed."""
    if head.startswith(b"\x1f\x8b"):
        return import_module("isal.igzip").open
    if head.startswith(b"BZh") and head[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        decompressor = import_module("bz2").BZ2Decompressor
    elif head.startswith(b"\xfd7zXZ\x00"):
        decompressor = import_module("lzma").LZMADecompressor
    elif head.startswith((b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")):
        decompressor = import_module(ZSTD).ZstdDecompressor
    else:
        return None
    return lambda packed: io.BufferedReader(_Streams(packed, decompressor))
