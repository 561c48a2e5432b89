from support.fuzzing import parse_times

from ualign_cli.readers.logs.dates import readings


def test_times_equal_those_of_the_standard_library_and_survive_damage():
    for seed in range(1000):
        parse_times(seed)


def test_impossible_times_are_not_read():
    bad = ["2023-02-29", "2024-13-01", "2024-04-31", "2024-01-01T25:00", "2024-01-01T10:60", "2024-01-01Zx", ""]
    assert readings(bad, "iso") == [None] * len(bad)
