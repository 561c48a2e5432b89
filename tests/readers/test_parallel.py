import threading

import pytest

from ualign_cli.readers.parallel import in_order


def test_a_caller_that_would_wait_helps_and_errors_still_come_in_turn():
    helped = threading.Event()

    def work(piece):
        if threading.current_thread() is not threading.main_thread():
            assert helped.wait(60)
        elif piece > 2:
            helped.set()
            raise ValueError(piece)
        return -piece

    done = []
    with pytest.raises(ValueError) as error:
        for pair in in_order(work, range(20), 2, helps=True):
            done.append(pair)
    assert done == [(piece, -piece) for piece in range(error.value.args[0])] and len(done) > 2
