"""The export to SeQUeNCe. The tests that run it are skipped unless the extra is installed."""

import json
import math
from importlib.util import find_spec

import pytest

import pyqroute as qr
from tests.simulation.chains import SLOT_S, chain, line, queued

HAS_SEQUENCE = find_spec("sequence") is not None


def sharing(measure="negativity"):
    network = line([0.3] * 3, 4000, swap_success=0.8, link_fidelity=0.99)
    return qr.evaluate(qr.Problem(network, [(0, 2), (2, 1)], measure), [(0, 1, 2), (2, 1)], [0.8 * 75, 25])


def test_the_export_holds_the_rates_fidelities_and_decay():
    exported = json.loads(json.dumps(qr.to_sequence(sharing()), allow_nan=False))
    templates, (long, short) = exported["templates"], exported["pyqroute"]["demands"]
    assert [(node["name"], node["memo_size"]) for node in exported["nodes"]] == [
        ("n0", 1),
        ("n1", 3),
        ("n2", 2),
    ]
    assert templates["n1"]["MemoryArray"]["coherence_time"] == pytest.approx(0.4)
    assert templates["n1"]["EntanglementSwapping"] == {"swapping_success_prob": 0.8}
    click = templates["link1"]["SingleHeraldedBSM"]["success_rate"]
    chance = 1 - (1 - click) ** 2
    assert chance == pytest.approx(100 * SLOT_S)
    frequencies = long["memory_frequencies_hz"][1], short["memory_frequencies_hz"][0]
    assert [chance * frequency / 2 for frequency in frequencies] == pytest.approx([75, 25])
    assert (short["route"], short["raw_fidelities"]) == (
        ["n2", "n1"],
        pytest.approx(sharing().fidelities[1:]),
    )
    assert len({part["seed"] for part in exported["nodes"] + exported["qconnections"]}) == 5


@pytest.mark.parametrize(
    ("make", "options", "named"),
    [
        (lambda: queued(line([9] * 2, 2000), [(0, 1)], [9], [[0.05]]), {}, "the protocol 'queued'"),
        (sharing, {"memories": 2}, r"several memories .* demands 1 \(0 - 2\) and 2 \(2 - 1\)"),
        (lambda: chain(1, 1e-13), {}, "a chance below"),
        (
            lambda: qr.evaluate(qr.Problem(line([math.inf] * 2, 1e3, modes=10**5), [(0, 1)]), [(0, 1)], [9]),
            {},
            "attempts less than",
        ),
    ],
)
def test_what_sequence_cannot_express_is_refused_by_name(make, options, named):
    with pytest.raises(qr.InputError, match=f"SeQUeNCe cannot express {named}"):
        qr.to_sequence(make(), **options)


@pytest.mark.skipif(HAS_SEQUENCE, reason="SeQUeNCe is installed")
def test_without_sequence_the_extra_is_named():
    with pytest.raises(qr.EngineError, match=r"pyqroute\[sequence\]"):
        import pyqroute.simulation.sequence.run  # noqa: F401


@pytest.mark.skipif(not HAS_SEQUENCE, reason="needs pyqroute[sequence]")
@pytest.mark.parametrize("measure", ["skf", "negativity"])
def test_sequence_agrees_where_two_demands_share_a_link(measure):
    from pyqroute.simulation.sequence.run import run_in_sequence

    solution = sharing(measure)
    theirs, ours = run_in_sequence(qr.to_sequence(solution), 12), qr.simulate(solution)
    for i in range(2):
        assert theirs.rates[i] == pytest.approx(ours.rates[i], abs=4 * theirs.rate_errors[i])
        assert theirs.fidelities[i] == pytest.approx(
            ours.fidelities[i], abs=4 * theirs.fidelity_errors[i] + 1e-3
        )
    assert theirs.fidelities[0] < solution.fidelities[0] - 8 * theirs.fidelity_errors[0]
