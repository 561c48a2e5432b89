"""An input file or standard input, unpacked according to its content."""

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from ualign_cli.core.errors import UalignError
from ualign_cli.core.text import examples, printable
from ualign_cli.readers.packing import unpacking

Path = str | os.PathLike[str]

HEAD = 1 << 18
CHUNK = 1 << 20


class Source(io.RawIOBase):
    """A byte stream whose `head` can be looked at before it is read. Read errors become `UalignError`."""

    def __init__(self, name: str, stream: IO[bytes], progress: Callable[[int], Any] | None = None) -> None:
        self.name, self._stream, self._progress = name, stream, progress
        self.file: IO[bytes] | None = None  # the same bytes, where they can be read in any order
        self.head = self._unread = self._read(HEAD)

    def error(self, message: str, line: int | None = None) -> UalignError:
        return UalignError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    def _read(self, size: int) -> bytes:
        try:
            data = self._stream.read(size)
        except EOFError:
            raise self.error("the compressed data is truncated; copy or download the file again") from None
        except UalignError:
            raise
        except Exception as error:  # each decompressor has errors of its own
            if isinstance(error, MemoryError):
                raise
            raise self.error(f"cannot be read, or is damaged ({error}); copy or download the file again") from None
        if self._progress:
            self._progress(len(data))
        return data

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

    def seekable_file(self) -> IO[bytes]:
        """The whole stream as a file, for formats that are read from their end."""
        if self.file is None:
            import tempfile

            self.file = tempfile.TemporaryFile()  # noqa: SIM115
            self.file.writelines(self.chunks())
        self.file.seek(0)
        return self.file

    def read_whole(self, limit: int) -> bytes:
        data = bytearray()
        for chunk in self.chunks():
            data += chunk
            if len(data) > limit:
                raise self.error(f"the file is larger than the limit of {limit >> 20} MB")
        return bytes(data)


def name_of(path: Path) -> str:
    return "standard input" if path == "-" else printable(os.fsdecode(path))


@contextmanager
def open_source(path: Path, progress: Callable[[int], Any] | None = None) -> Iterator[Source]:
    """Open a path, or standard input for `-`, and unpack it. `progress` is told the size of each read of the file."""
    name = name_of(path)
    with ExitStack() as stack:
        try:
            raw = stack.enter_context(open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-"))
        except (OSError, ValueError) as error:
            raise UalignError(
                f"{name}: cannot be opened ({getattr(error, 'strerror', error)}); check the path"
            ) from None
        source = Source(name, raw, progress)
        source.file = raw if raw.seekable() and path != "-" else None
        for _ in range(3):  # a browser may pack a packed download again
            unpacked = unpacking(source.head)
            stream = _zip_member(source, stack) if source.head.startswith(b"PK\x03\x04") else None
            if unpacked is None and stream is None:
                break
            source = Source(name, stack.enter_context(stream or unpacked(io.BufferedReader(source))))
        stack.callback(lambda: source.file and source.file.close())
        yield source


def _zip_member(source: Source, stack: ExitStack) -> IO[bytes] | None:
    """The one file in an archive. A spreadsheet stays packed."""
    import zipfile

    try:
        archive = zipfile.ZipFile(stack.enter_context(source.seekable_file()))
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if "[Content_Types].xml" in names or "mimetype" in names:
            return None
        if len(names) != 1:
            raise source.error(f"the zip archive holds {examples(names)}; unpack it and name one file")
        return archive.open(names[0])
    except (zipfile.BadZipFile, OSError, RuntimeError, ValueError) as error:
        raise source.error(f"the zip archive cannot be read ({error}); unpack it first") from None
