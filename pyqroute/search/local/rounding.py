"""Routings from the level bound's soft choices."""

import numpy as np
from numpy.random import Generator as Random

from pyqroute.search.bounds.levels.bound import LevelBound
from pyqroute.search.graph.routes import Routes, chosen, joined


def likeliest_routes(
    level: LevelBound, fallback: Routes, random: Random | None = None, spread: float = 0.0
) -> Routes:
    """Each demand's likeliest route, or its fallback if the pool has none that serves it.

    With a `spread` of 1, routes are drawn by their chances instead.
    """
    pool = level.pool
    scores = np.where(pool.options["serves"], np.log(pool.options["chance"] + 1e-30), -np.inf)
    if random:
        scores += spread * random.gumbel(size=len(scores))
    picks = np.lexsort((scores, pool.owners))[pool.first_option[1:] - 1]
    picks = np.where(pool.options["serves"][picks], picks, len(scores) + np.arange(len(picks)))
    return chosen(joined([pool.routes, fallback]), picks)
