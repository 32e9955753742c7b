"""How much a branch on each demand and link promises, by the lights of each of the three bounds."""

import numpy as np
from numpy.typing import NDArray

from pyqroute.jit.lanes import LANES
from pyqroute.search.kernels.congestion import Congestion
from pyqroute.search.kernels.crowding import Crowding
from pyqroute.search.kernels.plunge import plunge_down
from pyqroute.search.worker import Worker


def plain_scores(worker: Worker, gap: float) -> NDArray[np.float64]:
    """The geometric mean of the two children's estimated drops, as a plunge from `worker.tree` saw them."""
    if not worker.plunge.score.any():  # a search over listed routes leaves none
        plunge_down(worker.tree, worker.plunge, gap, 100 * worker.tree.state.size)
    return np.sqrt(worker.plunge.score)


def crowding_scores(crowding: Crowding, plain: NDArray[np.float64]) -> NDArray[np.float64]:
    """Greatest for a dear link that a demand cannot make up its mind about.

    Where every demand has made it up, the plain scores lead to nodes that the other bounds can close.
    """
    usage = crowding.usage.reshape(plain.shape) / max(crowding.usage.max(), 1)
    weight = crowding.lanes.graph.weight[:, None]
    toll = np.minimum(crowding.toll[:, LANES // 2 - 1].reshape(plain.shape), weight)
    torn = usage * (1.02 - usage) * (toll + 1e-4 * weight)
    return np.asarray(torn + 0.15 * np.where(crowding.size[:, None], usage, 1) * plain)


def congestion_scores(congestion: Congestion, room: float) -> NDArray[np.float64]:
    """The same idea. Fixing a link that is sure also helps, in proportion to the plain bound's `room`."""
    usage, toll, alone = congestion.usage, congestion.toll, congestion.scale
    shared = toll + alone - congestion.tree.relaxed.slope[:, None] * congestion.noise
    return np.asarray(usage * ((1 - usage) * (toll + 0.2 * alone) + room * (25 * shared + 1e-3 * alone)))
