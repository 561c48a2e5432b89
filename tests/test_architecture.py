import re
from importlib import import_module

from support.command import ROOT

LAYERS = [
    "native",
    "core",
    "readers",
    "diagnosis",
    "engines",
    "batch",
    "analysis",
    "writers",
    "views",
    "job",
    "api",
    "cli",
]
SOURCES = sorted((ROOT / "ualign_cli").rglob("*.py"))


def test_imports_flow_one_way():
    checked = 0
    for path in SOURCES:
        layer = path.relative_to(ROOT).parts[1].removesuffix(".py")
        if layer in LAYERS:
            imported = set(re.findall(r"^\s*from (?:cython\.cimports\.)?ualign_cli\.(\w+)", path.read_text(), re.M))
            assert imported <= set(LAYERS[: LAYERS.index(layer) + 1]), path
            checked += 1
    assert checked > 50


def test_every_module_that_imports_cython_is_compiled():
    names = [
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for path in SOURCES
        if "\nimport cython\n" in path.read_text()
    ]
    assert names and all(import_module(name).__file__.endswith(".so") for name in names)
