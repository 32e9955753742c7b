import math
from dataclasses import replace

import pytest
from hypothesis import given, settings

import pyqroute as qr
from pyqroute.report.difference import difference_text
from tests.report.samples import REAL, awkward_solution, grid_solution, kite, kite_solution, routed, solutions


def changes(before, after):
    return list(qr.difference(before, after)["change"])


def test_a_row_has_both_routes_rates_fidelities_and_utilities():
    before = kite_solution()
    after = routed(qr.Problem(kite().without_links([1]), [("Birch", "Dale"), ("Dale", "Ash")]))
    moved, stayed = qr.difference(before, after).itertuples()
    assert (moved.demand_before, moved.demand_after, moved.change) == (1, 2, "rerouted")
    assert moved.route_before == ("Ash", "Cedar", "Dale")
    assert moved.route_after == ("Ash", "Birch", "Cedar", "Dale")
    assert (moved.rate_hz_before, moved.rate_hz_after) == (before.rates[0], after.rates[1])
    assert (moved.fidelity_before, moved.fidelity_after) == (before.fidelities[0], after.fidelities[1])
    assert (stayed.change, stayed.route_after) == ("adjusted", ("Dale", "Cedar", "Birch"))
    assert math.log(moved.utility_after * stayed.utility_after) == pytest.approx(after.log_utility)
    assert moved.gain + stayed.gain == pytest.approx(after.log_utility - before.log_utility)
    text = difference_text(before, after)
    assert "#1/2  before  Ash > Cedar > Dale\n      after   Ash > Birch > Cedar > Dale" in text
    assert f"a change of {after.log_utility - before.log_utility:+.6f} nats" in text


def test_demands_that_come_go_or_cannot_be_served_each_have_a_row():
    strict = qr.Demand("Birch", "Dale", min_fidelity=0.99)
    before = routed(qr.Problem(kite(), [("Ash", "Dale"), strict, ("Ash", "Birch")]))
    after = routed(qr.Problem.servable(kite(REAL), [("Ash", "Dale"), strict, ("Ash", "Cedar")]))
    assert changes(before, after) == ["adjusted", "left out", "removed", "added"]
    assert list(qr.difference(before, after)["gain"])[1:] == [-math.inf, -math.inf, math.inf]
    assert changes(after, before) == ["adjusted", "removed", "served", "added"]
    assert changes(after, after) == ["same"] * 3
    assert "cannot be compared" in " ".join(difference_text(before, after).split())


def test_names_tell_apart_the_demands_between_the_same_nodes():
    def named(*names):
        return routed(qr.Problem(kite(), [qr.Demand("Ash", "Dale", name=name) for name in names]))

    frame = qr.difference(named("bank", "lab", "old", None), named("new", "lab", "bank", None))
    assert list(frame["demand_after"].fillna(0)) == [3, 2, 0, 4, 1]


def test_the_text_starts_with_the_greatest_loss_and_is_cut_short_unless_asked():
    before = grid_solution()
    cuts = [0.001 * (7 * i % 120) for i in range(120)]
    after = replace(before, log_rates=tuple(y - cut for y, cut in zip(before.log_rates, cuts, strict=True)))
    ranked = list(qr.difference(before, after).sort_values("gain")["demand_before"])

    def listed(**options):
        table = difference_text(before, after, **options).split("\n\n")[1]
        return [int(line.split()[0]) for line in table.splitlines()[2:] if line.split()[0].isdigit()]

    assert (listed(), listed(all_rows=True)) == (ranked[:40], ranked)
    assert "--all-rows" in difference_text(before, after)


def test_names_stay_text_and_what_is_no_solution_is_refused():
    assert "\x1b" not in difference_text(awkward_solution(), kite_solution())
    with pytest.raises(qr.InputError, match=r"after is a str; .*load_solution"):
        qr.difference(kite_solution(), "after.json")


@settings(max_examples=10)
@given(solutions())
def test_no_solution_differs_from_itself(solution):
    assert set(changes(solution, solution)) == {"same"}
    assert "No demand changes." in difference_text(solution, solution)
