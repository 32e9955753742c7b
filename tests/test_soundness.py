"""A quick share of `scripts/benchmark soundness`."""

import pytest

import pyqroute as qr
from tests.claims import margins, wrong_claims
from tests.drawn import KINDS, draw


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("enumeration", "seeds"), [(True, range(20)), (False, range(20, 28))])
def test_the_search_agrees_with_the_enumeration(kind, enumeration, seeds):
    parameters = qr.SearchParameters(enumeration=enumeration)
    found = {seed: margins(draw(kind, seed, 100), parameters=parameters, time_limit_s=None) for seed in seeds}
    assert {seed: wrong for seed, each in found.items() if (wrong := wrong_claims(each))} == {}
    assert sum("bound not below the optimum" in each for each in found.values()) > len(seeds) / 2
