"""Compile every module that imports `cython`. All other metadata is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "infer_types": True,
    "auto_pickle": False,
    "binding": False,
}

extensions = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=["-O3", "-g0", "-ffp-contract=off"])
    for path in sorted(Path("ualign_cli").rglob("*.py"))
    if "\nimport cython\n" in path.read_text(encoding="utf-8")
]
setup(
    ext_modules=cythonize(
        extensions, build_dir="build/cython", compiler_directives=DIRECTIVES, nthreads=os.cpu_count()
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
