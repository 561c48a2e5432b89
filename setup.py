"""Compile every module that imports `cython`. All other metadata is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

IS_CHECKED = bool(os.environ.get("UALIGN_SANITIZE"))
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] * IS_CHECKED
# With no fused multiply-add, prices and so the work of a search are the same on every processor.
FLAGS = ["-ffp-contract=off", *(["-O1", "-g1", "-fno-wrapv"] if IS_CHECKED else ["-O3", "-g0"]), *SANITIZERS]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": IS_CHECKED,
    "wraparound": False,
    "cdivision": True,
    "infer_types": True,
    "auto_pickle": False,
    "binding": False,
}

extensions = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS, extra_link_args=SANITIZERS)
    for path in sorted(Path("ualign_cli").rglob("*.py"))
    if "\nimport cython\n" in path.read_text(encoding="utf-8")
]
setup(
    ext_modules=cythonize(
        extensions, build_dir="build/cython", compiler_directives=DIRECTIVES, nthreads=os.cpu_count()
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
