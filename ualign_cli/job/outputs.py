"""The files that a job writes."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields

from ualign_cli.core.errors import UalignError

File = str | os.PathLike[str] | None


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """Each field is the flag of the same name, and `-` is standard output. `title` is a line in the report.

    An output may not be one of the job's inputs, or one of the files to `spare`.
    """

    output: File = None
    csv: File = None
    variants_csv: File = None
    findings: File = None
    causes: File = None
    html: File = None
    map: File = None
    summary: File = None
    junit: File = None
    markdown: File = None
    write_accept: File = None
    write_baseline: File = None
    title: str | None = None
    spare: Sequence[File] = ()

    def paths(self) -> dict[str, str]:
        """Those that are given, by field."""
        given = {field.name: getattr(self, field.name) for field in fields(self) if field.type == File}
        try:
            return {name: os.fspath(path) for name, path in given.items() if path is not None}
        except TypeError as error:
            raise UalignError(f"an output must be a path ({error})") from None
