import json
import math

import openpyxl
import pytest

import pyqroute as qr
from pyqroute.report import html, style, text
from pyqroute.report.digest import Digest
from pyqroute.report.geojson import solution_geojson
from pyqroute.report.map.scene import build_scene
from tests.report.pages import text_of
from tests.report.samples import kite_solution, queued_solution, rows_under

TAIL_HZ = 1500 * 10 ** (-0.02 * 57)
"""The rate constant of the link that both demands share."""


def test_each_hop_has_its_setting_and_the_wait_of_a_shared_queue():
    solution = queued_solution(busy=0.5)
    hops = solution.hop_frame()
    assert list(hops["source"] + hops["target"]) == ["AshCedar", "CedarDale", "BirchCedar", "CedarDale"]
    assert (list(hops["hop"]), list(hops["step"])) == ([1, 2, 1, 2], [2, 1, 1, 2])
    assert list(hops["bright_state"]) == pytest.approx([0.03, 0.015] * 2)
    assert list(hops["wait_s"][1::2]) == pytest.approx([1 / (TAIL_HZ * 0.02 * (1 - 0.5))] * 2)
    demands = solution.to_frame()
    assert list(demands["origin"]) == ["Dale", "Birch"]
    assert list(demands["latency_s"]) == pytest.approx(list(hops.groupby("demand")["wait_s"].sum()))
    noise = demands[["fixed_noise", "load_noise", "waiting_noise"]].sum(axis=1)
    assert list(noise) == pytest.approx([-math.log(werner) for werner in demands["werner"]])
    assert list(solution.link_frame()["bright_state"].isna()) == [False, True, True, True]
    assert tuple(solution.node_frame()["memories"]) == solution.memories


def test_under_the_simultaneous_protocol_a_hop_has_its_links_setting():
    hops, links = kite_solution().hop_frame(), kite_solution().link_frame()
    assert list(hops["bright_state"]) == list(links["bright_state"][hops["link"]])
    assert list(hops) == list(queued_solution().hop_frame())
    assert not any(word in str(kite_solution()) for word in ("origin", "Hops", "memories", "bits/s"))


def test_the_text_lists_the_hops_from_the_origin_with_latencies_and_memories():
    solution = queued_solution()
    printed = str(solution)
    assert "queued protocol" in printed
    assert rows_under(printed, "Hops")[0] == ["1", "1", "Dale", "Cedar", "0.0150", "0.500", "0.920"]
    origin, latency, *_, waiting = rows_under(printed, "Waits and noise")[1][3:]
    assert origin == "Birch"
    assert float(latency) == pytest.approx(solution.latencies_s[1], rel=0.005)
    assert float(waiting) == pytest.approx(0.920 * 2 / 100, abs=1e-4)  # two qubits wait at the tail
    assert rows_under(printed, "Nodes in use")[0] == ["Cedar", "0", "2", f"{solution.memories[2]:.0f}"]
    assert "unbounded" not in printed


def test_too_many_hops_are_listed_only_for_the_demands_that_are_asked_for(monkeypatch):
    monkeypatch.setattr(text, "_MOST_HOPS", 3)
    monkeypatch.setattr(html, "_MOST_HOPS", 3)
    monkeypatch.setattr(html, "MOST_LISTED", 1)
    solution = queued_solution()
    assert "\nHops\n" not in str(solution)
    assert "hop_frame()" in str(solution)
    assert [row[0] for row in rows_under(solution.to_text(pick=2), "Hops")] == ["2", "2"]
    assert len(rows_under(solution.to_text(all_rows=True), "Hops")) == 4
    assert "Hops of 1 demand<" in html.report_html(solution)


def test_a_link_that_is_never_idle_has_unbounded_waits_in_every_form(tmp_path):
    solution = queued_solution(math.inf, busy=1.0)
    assert rows_under(str(solution), "Hops")[0][-2:] == ["1.00", "unbounded"]
    for form in (str(solution), html.report_html(solution), solution._repr_html_()):
        assert "Some waits are unbounded" in form
    names = [group.words[0].text for group in build_scene(Digest(solution)).layers["names"]]
    assert {"Cedar [∞]", "Ash [1]"} <= set(names)
    solution.save(tmp_path / "out.xlsx")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Hops"]["O3"].value == "inf"
    routes = [f["properties"] for f in json.loads(solution_geojson(solution))["features"][4:6]]
    assert [(route["origin"], route["latency_s"]) for route in routes] == [("Dale", None), ("Birch", None)]


def test_the_map_marks_each_origin_with_a_hollow_number():
    chips = build_scene(Digest(queued_solution())).layers["chips"]
    assert {(chip.key, chip.site) for chip in chips if chip.dots[-1].fill == style.PAPER} == {(0, 3), (1, 1)}


def test_the_csv_reads_back_as_the_same_free_demands(tmp_path):
    solution = queued_solution()
    solution.save(tmp_path / "out.csv")
    again = qr.load_demands(tmp_path / "out.csv", solution.problem.network)
    assert [(d.source, d.target, d.terms) for d in again] == [("Ash", "Dale", ()), ("Birch", "Dale", ())]


def test_a_picked_demand_tells_its_origin_and_leads_to_its_hops(browser, tmp_path):
    queued_solution(math.inf, busy=1.0).save(tmp_path / "queued.html")
    browser.open(tmp_path / "queued.html")
    browser.click("tbody[data-demand='0']")
    assert "Starts at Dale; latency unbounded. List 2 hops" in text_of(browser, "figcaption")
    browser.click("tbody[data-of='1']")
    assert browser.each("tbody.picked[data-of]", "e.dataset.of") == ["1", "1"]
    assert not browser.complaints()
