import numpy as np
import pytest

import pyqroute as qr
from pyqroute.model.picks import picked_demands
from tests.cases import network_of


@pytest.fixture(scope="module")
def problem():
    network = network_of([("a", "b", 5), ("b", "c:1", 5), ("c:1", 7, 5)])
    demands = [qr.Demand("a", "b", name="bank"), ("b", "a"), qr.Demand("a", "c:1", name="1")]
    return qr.Problem(network, [*demands, qr.Demand("b", 7, name="2024")])


@pytest.mark.parametrize(
    ("pick", "positions"),
    [
        (None, []),
        (np.int64(4), [3]),
        ("#2", [1]),
        ("bank", [0]),
        ("1", [0]),
        ("2024", [3]),
        ("b:a", [0, 1]),
        ("c:1:a", [2]),
        ("7:b", [3]),
        ((3, 1), [2, 0]),
        ([(7, "b"), "bank", 4, 1], [3, 0]),
    ],
)
def test_a_demand_is_picked_by_number_name_or_ends(problem, pick, positions):
    assert picked_demands(problem, pick) == positions


@pytest.mark.parametrize(
    ("pick", "words"),
    [
        (0, "demand 0; give a number from 1 to 4"),
        ("5", "from 1 to 4"),
        ("bnak", "did you mean 'bank'"),
        (("a", "b"), "SOURCE:TARGET"),
        ("a:7", "no routed demand has those ends"),
        ("a:z", "Unknown node 'z'"),
        (True, "Cannot pick True"),
        (1.5, "Cannot pick 1.5"),
        ([("a", "b", "c")], "give a demand's number"),
    ],
)
def test_a_pick_that_names_no_demand_is_refused(problem, pick, words):
    with pytest.raises(qr.InputError, match=words):
        picked_demands(problem, pick)
