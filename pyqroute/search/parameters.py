"""Every switch and tuning value of the search. None of them bears on whether a bound is valid."""

import math
from dataclasses import dataclass, fields

from pyqroute.model.errors import InputError


@dataclass(frozen=True, kw_only=True)
class SearchParameters:
    """What `solve(..., parameters=)` takes. `scripts/benchmark ablation` shows what each switch earns.

    Temperatures and margins are in nats for each unit of a demand's weight. Work is counted in units of about
    ten nanoseconds, and never by the clock.
    """

    enumeration: bool = True
    """Whether few routings are tried one after another, with no level bound."""
    square_root: bool = True
    """Whether the square-root bound is lowered first."""
    fees: bool = True
    """Whether the level bound has fees, or prices alone."""
    refinement: bool = True
    """Whether its grid is made finer as the gap closes."""
    rounding: bool = True
    """Whether its routes start descents."""
    annealing: bool = True
    """Whether the local search leaves local optima."""
    branching: bool = True
    """Whether there is a tree."""

    # Enumeration
    most_enumerated: int = 512
    """The most routes, of all demands together."""
    most_tried: int = 150
    """The most routings whose rates are all solved, where the overlap bound does not apply."""
    first_enumeration: int = 5_000_000
    """Its work before any other bound is tried."""
    node_enumeration: int = 2_000_000
    """Its work at a node of the tree."""

    # The square-root bound
    square_root_steps: int = 400
    """The most steps that it takes."""

    # The level bound's grid
    first_step: float = 0.48
    """ln of the ratio between trial rates, and between levels, at first. It must be below ln 2."""
    least_step: float = 0.1
    """No grid is finer, but for `thoroughness`."""
    grid_loss: float = 0.12
    """The grid is halved while it costs more than about this part of the gap."""
    most_fees: int = 12_000_000
    """Nor is it halved if there could then be more fees than this."""
    lowest_level: float = 0.03
    """A link's lowest level above 0, as a part of its load in the first routing."""
    idle_cost: float = 0.003
    """Nor is any level so low that its noise costs the link's users less than this."""
    least_odds: float = 0.05
    most_odds: float = 1000.0
    """Under the queued protocol, the range of ρ / (1 - ρ) that has levels."""

    # Tuning its multipliers
    first_temperature: float = 0.2
    cooling: float = 0.7
    """The temperature's factor from one round to the next."""
    softness: float = 0.1
    """The temperature falls to this part of the gap."""
    least_temperature: float = 0.002
    most_temperature: float = 0.03
    """But within these limits."""
    hop_cooling: float = 0.25
    """The temperature of a choice of level, as a part of that of a choice of route."""
    margin: float = 0.12
    """A round looks at the routes and rates that come this near to the best."""
    blend: float = 0.8
    """The square-root bound's part in the first rents. The rest comes from the best routing."""
    trust: float = 0.7
    """The most that the logarithm of a slope or a rent may move in a round."""
    idle_trust: float = 0.25
    """The part of that by which a rent may fall while no pooled route uses its link."""
    pace: float = 0.6
    """The length of the weights' step between rounds, from 0 to 1."""
    root_steps: int = 40
    """Steps of L-BFGS in a round."""
    history: int = 6
    """The steps that L-BFGS remembers."""

    # The tree
    most_hasty: int = 25
    """Beyond this many demands, the root is done thoroughly before the tree starts."""
    thoroughness: float = 0.3
    """A thorough root has this factor on `least_step`, `grid_loss` and its last temperature."""
    most_branched: int = 150
    """Beyond this many demands, a tree gains nothing in any time that people wait."""
    node_rounds: int = 6
    node_steps: int = 20
    """The most rounds at a node, and the steps of L-BFGS in each."""
    patience: float = 3.0
    """A node is split once so many more rounds like its last would not close it."""
    steepness: float = 1.5
    """The power of a demand's slope in the score of a branch."""
    most_listed: int = 300
    """The most routes that are listed for a demand, from one origin."""
    listing_depth: float = 0.5
    """While a node's gap is wider than this, only a tenth as many are."""
    tree_bytes: int = 400 << 20
    """Once the open nodes take this much memory, the tree is searched depth first."""
    certificate_bytes: int = 40_000_000
    """The tree stops growing when its certificate is about this long."""

    # The local search
    first_passes: int = 8
    """Passes of best response beside the square-root bound, and again after it."""
    most_restarted: int = 1_000_000
    """Up to this many demands × links, the routes of later steps of that bound start descents too."""
    walkers: int = 2
    """How many anneal side by side."""
    local_share: float = 0.4
    """Its part of all work while it still gains. That falls while it does not."""
    rounding_share: float = 0.15
    """The work of descents from the level bound's routes, as a part of that bound's."""
    walk_temperature: float = 0.05
    """The mean loss that a walker accepts at the start of a usual cooling."""
    spell_work: int = 4000
    """A walker's work at one temperature of its first cooling, for each hop of the routing."""
    group_moves: float = 0.1
    """The part of all perturbations that move a group of demands."""
    repairs: int = 3
    """The most passes in which neighbours then respond."""
    demands_for_a_move: int = 20
    """Other perturbations move at most one in so many demands."""
    rate_spread: float = 0.7
    slope_spread: float = 1.2
    """How far from its ln x a demand looks for a route, and one with a floor from its ln λ."""
    most_yielding: float = 0.8
    """How far it then expects other users to slow down for it, at most."""
    firmness: float = 2.5
    """The factor on what a move is expected to cost the demands that have floors."""
    daring: float = 4.0
    """A daring move takes up to this much off the logarithm of that factor."""
    most_blur: float = 0.4
    """And it looks for a route under link costs whose logarithms are blurred by up to this."""
    doubt: float = 0.05
    """And it is tried even if it looks set to lose about this much."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.type is bool:
                is_fit, remedy = isinstance(value, bool), "True or False"
            else:
                kinds, kind = ((int,), "whole number") if field.type is int else ((int, float), "number")
                limit = _LIMITS.get(field.name, math.inf)
                is_fit = isinstance(value, kinds) and not isinstance(value, bool) and 0 < value < limit
                remedy = f"a {kind} above 0" + (f" and below {limit:.3g}" if limit < math.inf else "")
            if not is_fit:
                raise InputError(f"The search parameter {field.name} is {value!r}; give {remedy}.")
            if field.type is float:  # the kernels are compiled for floats
                object.__setattr__(self, field.name, float(value))


_LIMITS = {
    "first_step": 0.69,
    "cooling": 1.0,
    "pace": 1.0,
    "most_odds": 1e9,
    "blend": 1.0,
    "idle_trust": 1.0,
    "most_yielding": 1.0,
    "local_share": 1.0,
}


def checked_parameters(parameters: object) -> SearchParameters:
    if parameters is None:
        return _DEFAULTS
    if not isinstance(parameters, SearchParameters):
        raise InputError(f"The parameters are a {type(parameters).__name__}; give a SearchParameters(...).")
    return parameters


_DEFAULTS = SearchParameters()
