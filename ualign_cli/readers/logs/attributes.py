"""The resources and attributes of a log, where a run asks for them."""

from array import array
from collections.abc import Mapping
from typing import Any

from ualign_cli.core.details import Values
from ualign_cli.native.column import Column, Names

MOST_VALUES = 200_000  # an attribute with more is an id, and is kept only where it was asked for by name


class Attributes:
    """Values by key, each as a code per row. A key may be absent from any block."""

    def __init__(self, wanted: set[str]) -> None:
        self.wanted = wanted
        self.names: dict[str, Names] = {}
        self.codes: dict[str, Any] = {}
        self.abandoned: set[str] = set()

    def add(self, columns: Mapping[str, Column], at: int) -> None:
        """Add columns whose first row has the number `at`."""
        for key, column in columns.items():
            if key not in self.abandoned and column.blanks() < len(column):
                names = self.names.get(key) or self.names.setdefault(key, Names())
                names.extend(self.padded(key, at), column)
                if len(names.texts) > MOST_VALUES and key not in self.wanted:
                    self.abandoned.add(key)
                    del self.names[key], self.codes[key]

    def padded(self, key: str, size: int) -> Any:
        codes = self.codes.setdefault(key, array("i"))
        codes.frombytes(bytes(codes.itemsize * (size - len(codes))))
        return codes

    def values(self, names: Mapping[str, Names], size: int) -> dict[str, Values]:
        return {key: Values(self.padded(key, size), known.texts) for key, known in names.items()}
