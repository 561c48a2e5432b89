"""Nothing that a caller hands over reaches compiled code unchecked."""

import pandas
import pytest
from support.command import CLAIMS, PAPER, SAMPLES

from ualign_cli import AlignOptions, LogOptions, PTrace, UalignError, align, align_log, read_log


@pytest.mark.parametrize("tokens", [-1, 2**60 + 1, 1.5])
@pytest.mark.parametrize("side", [1, 2], ids=["initial", "final"])
def test_a_marking_out_of_range(tokens, side):
    import pm4py

    model = pm4py.read_pnml(str(PAPER[1]))
    model[side][next(iter(model[side]))] = tokens
    with pytest.raises(UalignError, match="marking of"):
        align("b", model)


@pytest.mark.parametrize("time", [float("nan"), pandas.NaT, None])
def test_a_time_that_is_none(time):
    with pytest.raises(UalignError):
        PTrace.from_intervals([("a", time, time)])


def test_options_of_the_wrong_kind():
    with pytest.raises(UalignError, match="AlignOptions"):
        align_log(pandas.read_csv(SAMPLES / "claims.csv"), CLAIMS[1], LogOptions())
    with pytest.raises(UalignError, match="LogOptions"):
        read_log(CLAIMS[0], AlignOptions())


@pytest.mark.parametrize("slots", [((5,), (1,)), ((-1,), (0,)), ((0, 1), (0,)), ((0,), (1 << 40,))])
def test_a_trace_with_impossible_slots(slots):
    with pytest.raises(UalignError):
        align(PTrace(("b",), *slots), PAPER[1])
