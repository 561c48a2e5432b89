"""An input file or standard input, unpacked according to its content."""

import io
import lzma
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from ualign_cli.core.errors import UalignError
from ualign_cli.core.text import examples

Path = str | os.PathLike[str]

HEAD = 1 << 18
CHUNK = 1 << 19


class Source(io.RawIOBase):
    """A byte stream whose `head` can be looked at before it is read. Read errors become `UalignError`."""

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        self.name, self._stream = name, stream
        self.head = self._unread = self._read(HEAD)

    def error(self, message: str, line: int | None = None) -> UalignError:
        return UalignError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    def _read(self, size: int) -> bytes:
        try:
            return self._stream.read(size)
        except EOFError:
            raise self.error("the compressed data is truncated; copy or download the file again") from None
        except UalignError:
            raise
        except (OSError, zlib.error, lzma.LZMAError) as error:
            raise self.error(f"cannot be read ({error}); copy or download the file again") from None
        except Exception as error:
            if type(error).__module__ != "zipfile":
                raise
            raise self.error(f"the archive is damaged ({error}); copy or download it again") from None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._unread[: len(buffer)] or self._read(len(buffer))
        self._unread = self._unread[len(data) :]
        buffer[: len(data)] = data
        return len(data)

    def chunks(self) -> Iterator[bytes]:
        chunk, self._unread = self._unread, b""
        while chunk:
            yield chunk
            chunk = self._read(CHUNK)

    def read_whole(self, limit: int) -> bytes:
        data = bytearray()
        for chunk in self.chunks():
            data += chunk
            if len(data) > limit:
                raise self.error(f"the file is larger than the limit of {limit >> 20} MB")
        return bytes(data)


def name_of(path: Path) -> str:
    return "standard input" if path == "-" else os.fspath(path)


@contextmanager
def open_source(path: Path) -> Iterator[Source]:
    """Open a path, or standard input for `-`, and undo gzip, bzip2, xz or zip."""
    name = name_of(path)
    with ExitStack() as stack:
        try:
            raw = stack.enter_context(open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-"))
        except OSError as error:
            raise UalignError(f"{name}: cannot be opened ({error.strerror}); check the path") from None
        source = Source(name, raw)
        for _ in range(3):  # a browser may pack a packed download again
            unpacked = _unpack(source, raw)
            if unpacked is None:
                break
            source = Source(name, raw := stack.enter_context(unpacked))
        yield source


def _unpack(source: Source, raw: IO[bytes]) -> Any:
    if source.head.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.open(io.BufferedReader(source))
    if source.head.startswith(b"BZh") and source.head[4:10] == b"1AY&SY":
        import bz2

        return bz2.open(io.BufferedReader(source))
    if source.head.startswith(b"\xfd7zXZ\x00"):
        return lzma.open(io.BufferedReader(source))
    if source.head.startswith(b"\x28\xb5\x2f\xfd"):
        raise source.error("Zstandard files are not read; pipe it through `zstd -dc` and give - as the path")
    return _zip_member(source, raw) if source.head.startswith(b"PK\x03\x04") else None


def _zip_member(source: Source, raw: IO[bytes]) -> IO[bytes]:
    import zipfile

    try:
        archive = zipfile.ZipFile(raw)
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise source.error("this is a spreadsheet or an office document; save it as CSV")
        if len(names) != 1:
            raise source.error(f"the zip archive holds {examples(names)}; unpack it and name one file")
        return archive.open(names[0])
    except (zipfile.BadZipFile, OSError, RuntimeError, ValueError) as error:
        raise source.error(f"the zip archive cannot be read ({error}); unpack it first") from None
