"""The reading of plain command lines, against Typer's."""

import random
import subprocess
import sys
from typing import get_args

import pytest
import typer
from support.command import CLAIMS

from ualign_cli.cli.app import with_commands
from ualign_cli.cli.frame import COMMANDS, Command
from ualign_cli.cli.plain import values_of

ODD = ["", "-", "--", "-1", "0", "1.5", "nan", "1_0", " 3", "a=b", "=2", "-x", "--help", "--quiet", "-qj", "Auto", "é"]


def usual(kind):
    if kind in (int, float):
        return ["31", "40"]
    if choices := get_args(kind):
        return [word for one in choices for word in ([one] if isinstance(one, str) else usual(one))]
    return ["a", "b c"] if kind is str else list(kind)


def line(chance, parameters, oddness):
    def word(kind):
        return chance.choice(ODD if chance.random() < oddness else usual(kind))

    parts = [[word(str)] for p in parameters if not p.flag.heading] + [[word(str)]] * (chance.random() < oddness)
    options = [p for p in parameters if p.flag.heading]
    for option in [p for p in options if p.is_required] + chance.choices(options, k=chance.randint(0, 5)):
        name = chance.choice(option.names)
        if option.kind is bool and chance.random() >= oddness:
            parts.append([name])
        else:
            value = word(str if option.kind is bool else option.kind)
            parts.append(chance.choice([[name, value], [name + "=" * name.startswith("--") + value]]))
    chance.shuffle(parts)
    return [text for part in parts[chance.random() < oddness :] for text in part]


@pytest.mark.parametrize("name", COMMANDS)
def test_a_plain_line_means_what_it_does_to_typer(name, monkeypatch):
    passed, chance = [], random.Random(name)
    monkeypatch.setattr(Command, "run", lambda _, values: passed.append(values))
    parameters, command = Command(name).parameters, typer.main.get_command(with_commands()).commands[name]
    left = 0
    for oddness in [0, 0.3] * 400:
        words = line(chance, parameters, oddness)
        values = values_of(parameters, words)
        left += values is None
        if values is not None or not oddness:
            command.main(words, standalone_mode=False)
            assert repr(sorted(passed.pop().items())) == repr(sorted(values.items())), words
    assert 50 < left < 350


def test_a_plain_run_loads_no_typer():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ualign_cli", "batch", *CLAIMS, "-q"], capture_output=True, text=True
    )
    assert run.returncode == 0 and "ualign_cli.job.checking" in run.stderr and "typer" not in run.stderr
