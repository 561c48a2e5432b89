"""The parser that shares a record's moves, against orjson."""

import random

import orjson
import pytest
from support.command import CLAIMS
from support.mutation import mutated

from ualign_cli import align_log
from ualign_cli.core.decoding import decode

MOVE = {"kind": "sync", "activity": "a", "transition": "t"}


def outcome(parse, data):
    try:
        return orjson.dumps(parse(data))
    except orjson.JSONDecodeError:
        return None


def test_equal_moves_are_one_object():
    record = {"cost": 0, "moves": [MOVE, MOVE], "log_order": []}
    found = decode(orjson.dumps(record))
    assert found == record and found["moves"][0] is found["moves"][1]


@pytest.mark.parametrize(
    "record",
    [
        *({"moves": [MOVE, {**MOVE, "activity": text}], "x": 1} for text in ("}", "},{", '}],"', "\0", "é")),
        {"cases": ['"moves":[{'], 'x"moves': [MOVE], "moves": [], "x": 1},
        {"best": {"moves": [MOVE], "x": 1}, "moves": [], "x": 2},
        {"moves": [{**MOVE, "nested": [MOVE, MOVE], "x": 1}], "x": 2},
        {"moves": [MOVE, 1, MOVE], "x": 1},
        {"moves": [MOVE]},
        [{"moves": [MOVE], "x": 1}],
    ],
)
def test_what_only_looks_like_the_moves_is_read_as_it_is(record):
    assert decode(orjson.dumps(record)) == record


def test_damage_is_read_or_refused_as_by_orjson():
    lines, chance, read = [result.to_json() for result in align_log(*CLAIMS, jobs=1)], random.Random(1), 0
    for _ in range(20_000):
        data = mutated(chance, chance.choice(lines))
        expected = outcome(orjson.loads, data)
        assert outcome(decode, data) == expected, data
        read += expected is not None
    assert read > 1000
