"""The rounds of a time limit, on a clock that only the work moves."""

from typing import NamedTuple

import pytest
from support.command import PAPER

from ualign_cli import AlignOptions, PTrace, read_model
from ualign_cli.batch import schedule
from ualign_cli.batch.tasks import Finished
from ualign_cli.core.log import Variant
from ualign_cli.engines.aligner import OVERTIME, Aligner
from ualign_cli.engines.answer import Answer

LIMIT = 100
NEVER = float("inf")
COST = 5


class Work(NamedTuple):
    """A variant: how many cases it has, and the seconds that decide it."""

    cases: int
    needs: float


class Simulation:
    """An executor with one worker. A variant's first try finds its best bounds, so that later ones must keep them."""

    def __init__(self, work):
        self.work = work
        self.now = 0.0
        self.tries = []  # the activity that names a variant, and the seconds that it was given

    def run(self, tasks, idle):
        while chunk := tasks.take(1):
            idle()
            task = chunk[0]
            finished = Finished(task.number, self.attempt(task.trace.activities[0], task.seconds))
            tasks.finish(finished)
            tasks.give_back(chunk)
            yield finished

    def attempt(self, name, seconds):
        is_first = not self.seconds_of(name)
        self.tries.append((name, seconds))
        if self.work[name].needs <= seconds:
            self.now += self.work[name].needs
            return Answer("deviating", COST, "astar", 1, 9, COST, None, {"seconds": 1})
        self.now += (1 + OVERTIME) * seconds
        gap = 1 if is_first else 2
        return Answer("timeout", None, "astar", 1, 9, COST - gap, "too slow", {"seconds": 1}, upper_bound=COST + gap)

    def seconds_of(self, name):
        return [seconds for tried, seconds in self.tries if tried == name]


@pytest.fixture
def simulate(monkeypatch):
    def simulate(timeout=0, **work):
        simulation = Simulation(work)
        monkeypatch.setattr(schedule, "monotonic", lambda: simulation.now)
        aligner = Aligner.prepare(read_model(PAPER[1]), AlignOptions(timeout=timeout, time_limit=LIMIT))
        variants = [Variant(PTrace.from_sequence([name]), ("case",) * one.cases) for name, one in work.items()]
        rounds = schedule.Schedule(aligner, variants, lambda _, answer: answer.result(""), LIMIT)
        finished = list(rounds.run(simulation, range(len(work)), {}, lambda: None))
        assert sorted(number for number, _ in finished) == list(range(len(work)))
        assert simulation.now <= LIMIT
        return simulation, {list(work)[number]: result for number, result in finished}

    return simulate


def test_the_first_round_tries_every_variant_and_the_most_cases_first(simulate):
    simulation, results = simulate(rare=Work(1, NEVER), common=Work(100, NEVER), usual=Work(25, NEVER))
    names, seconds = zip(*simulation.tries[:3], strict=True)
    assert names == ("common", "usual", "rare")
    assert [each / seconds[2] for each in seconds] == pytest.approx([10, 5, 1])
    assert simulation.tries[3][0] == "common"
    for result in results.values():
        assert (result.lower_bound, result.upper_bound, result.message) == (COST - 1, COST + 1, schedule.TIME_IS_UP)


def test_a_later_round_decides_with_the_time_that_quick_variants_left(simulate):
    quick = {f"quick {n}": Work(1, 0.001) for n in range(9)}
    simulation, results = simulate(slow=Work(1, 40), **quick)
    first, second = simulation.seconds_of("slow")
    assert first < 40 <= second
    assert all(result.cost == COST for result in results.values())
    assert len(simulation.tries) == 11


def test_a_further_try_is_several_times_as_long(simulate):
    quick = {f"quick {n}": Work(1, 0.001) for n in range(8)}
    hard = {f"hard {n}": Work(1, NEVER) for n in range(8)}
    simulation, _ = simulate(**hard, **quick)
    first, second = simulation.seconds_of("hard 0")
    assert second == pytest.approx(3 * first)  # an equal share of what is left would be half of that


def test_a_variant_that_has_had_its_timeout_is_not_tried_again(simulate):
    simulation, results = simulate(timeout=2, slow=Work(1, NEVER), quick=Work(1, 1))
    assert simulation.tries == [("slow", 2), ("quick", 2)]
    assert (results["slow"].message, results["quick"].cost) == ("too slow", COST)
