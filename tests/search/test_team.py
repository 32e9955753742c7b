import math
import threading
from functools import partial

import pytest

from pyqroute.search.team import OutOfTime, Team


@pytest.mark.parametrize("threads", [1, 3])
def test_a_split_covers_each_number_once(threads):
    team, seen = Team(threads, math.inf), []
    team.split(lambda first, end: seen.extend(range(first, end)), 23, pieces=5)
    team.close()
    assert sorted(seen) == list(range(23))


@pytest.mark.parametrize("allowed", [0, 1])
def test_each_task_runs_once_when_threads_cannot_start(monkeypatch, allowed):
    start, started, ran = threading.Thread.start, [], []

    def limited_start(thread):
        if len(started) == allowed:
            raise RuntimeError("can't start new thread")
        started.append(thread)
        start(thread)

    def task(number):
        threading.Event().wait(0.01)
        ran.append(number)
        return number

    monkeypatch.setattr(threading.Thread, "start", limited_start)
    assert Team(4, math.inf).run([partial(task, number) for number in range(5)]) == list(range(5))
    assert sorted(ran) == list(range(5))


def test_no_task_starts_after_the_deadline():
    with pytest.raises(OutOfTime):
        Team(1, 0.0).run([pytest.fail])
