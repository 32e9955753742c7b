"""Lowers the smooth level bound over a pool, by L-BFGS within a box."""

from functools import partial

import numpy as np

from pyqroute.jit import INT, Floats
from pyqroute.search.bounds.levels.grid import Grid
from pyqroute.search.bounds.levels.pool import Multipliers, Pool
from pyqroute.search.bounds.levels.rents import Rents, differentiate, move, next_direction, set_multipliers
from pyqroute.search.bounds.levels.smooth import CHOICE, Choices, choose_softly, open_windows
from pyqroute.search.graph.graph import Graph
from pyqroute.search.lbfgs import new_history
from pyqroute.search.parameters import SearchParameters
from pyqroute.search.team import Team

_SPLIT_WORK = 200_000  # from this much work on, the threads share each evaluation
_SHARES = 4
_TRIES = 5  # of a line search


class Tuner:
    """One round of tuning. It changes the multipliers and the rents that it is given.

    The pool must have been priced, which sets the trial rates that the round looks at.

    Attributes:
        choices: At the multipliers that were last tried.
        work: What it has done, as `SearchParameters` counts work.
    """

    def __init__(
        self,
        graph: Graph,
        grid: Grid,
        pool: Pool,
        multipliers: Multipliers,
        rents: Floats,
        temperature: float,
        parameters: SearchParameters,
        team: Team,
    ) -> None:
        self._grid, self._multipliers, self._team, self._parameters = grid, multipliers, team, parameters
        links, width = grid.loads.shape
        tops = np.empty(len(pool.legs), INT)
        widest = open_windows(graph, grid, multipliers, pool, tops)
        leg_works = np.maximum(pool.legs["high"] - pool.legs["low"] + 1, 0) * (tops + 10) // 3
        self._work_each = 3000 + int(leg_works.sum()) + links * width
        self.work = 0

        shares = 1 if self._work_each < _SPLIT_WORK else _SHARES
        done = np.append(0, leg_works.cumsum())[pool.first_leg]
        cuts = [
            0,
            *np.searchsorted(done, np.arange(1, shares) * done[-1] / shares).tolist(),
            len(graph.demands),
        ]
        self._sums = np.zeros((shares, 2, links, width))
        self.choices = Choices(
            np.zeros(len(graph.demands), CHOICE), np.zeros(multipliers.fees.shape), *self._sums[0]
        )
        choose = partial(choose_softly, graph, grid, multipliers, pool, tops, widest, parameters.hop_cooling)
        self._tasks = [
            partial(choose, self.choices._replace(loads=loads, squares=squares), cuts[at], cuts[at + 1])
            for at, (loads, squares) in enumerate(self._sums)
        ]

        team.run(self._tasks)
        fees = multipliers.fees[:-1]
        is_visited = (self.choices.presence[:-1] > 0) & parameters.fees
        is_free = is_visited | (fees > 0)
        is_free[:, 1:] |= is_visited[:, :-1]
        is_free[:, :-1] |= is_visited[:, 1:]
        is_free &= np.arange(width) < grid.counts[multipliers.uses % links, None]
        free = np.flatnonzero(is_free)
        uses, levels = np.divmod(free, width)
        users, used = np.divmod(multipliers.uses[uses], links)
        temperatures = multipliers.demands["temperature"][users]
        self._rents = Rents(
            free, used, levels, temperatures, temperature, rents, np.empty(links), np.empty((links, width))
        )
        logs = np.log(np.concatenate([multipliers.demands["slope"], rents]))
        self._point = np.concatenate([logs, np.minimum(fees.ravel()[free] / rents[used], 1.0)])
        self._lows = np.concatenate([logs - parameters.trust, np.zeros(len(free))])
        is_idle = (
            np.bincount(pool.legs["link"], minlength=links) == 0
        )  # it may yet be wanted by a route outside the pool
        self._lows[len(graph.demands) : len(logs)] += is_idle * parameters.trust * (1 - parameters.idle_trust)
        self._highs = np.concatenate([logs + parameters.trust, np.ones(len(free))])

    def descend(self, steps: int) -> None:
        point, lows, highs = self._point, self._lows, self._highs
        before, gradient, old_gradient, scales, direction = np.zeros((5, len(point)))
        history = new_history(self._parameters.history, len(point))
        value = self._evaluate()
        count = -1
        for _ in range(steps):
            differentiate(self._grid, self._rents, self._multipliers, self.choices, gradient, scales)
            count = next_direction(
                history, count, lows, highs, point, before, gradient, old_gradient, scales, direction
            )
            step = 1.0 if count else 0.3
            for _ in range(_TRIES):
                expected = min(move(lows, highs, before, direction, step, gradient, point), -1e-300)
                reached = self._evaluate()
                if reached <= value + 1e-4 * expected:
                    value = reached
                    break
                step *= min(max(0.5 * expected / (expected + value - reached), 0.1), 0.5)
            else:
                point[:] = before
                self._evaluate()
                if not count:
                    return
                count = -1

    def _evaluate(self) -> float:
        self.work += self._work_each + 2 * len(self._point)
        set_multipliers(self._grid, self._rents, self._point, self._multipliers)
        self._team.run(self._tasks)
        for part in self._sums[1:]:
            self._sums[0] += part
        return float(self._rents.takes.sum() + self.choices.demands["value"].sum())
