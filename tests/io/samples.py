"""One small network in every format, and ways to look at what was read."""

import json
import math
from io import BytesIO

import openpyxl

TRIANGLE = {("Bern", "Zürich"): 120.5, ("Bern", "Genève"): 160.0, ("Genève", "Zürich"): 1280.25}
PLACES = {"Zürich": (47.37, 8.54), "Bern": (46.95, 7.45), "Genève": (46.2, 6.14)}

CSV = "source,target,length_km\nZürich,Bern,120.5\nBern,Genève,160\nGenève,Zürich,1280.25\n"

GML = """graph [
  node [ id 0 label "Zürich" Latitude 47.37 Longitude 8.54 ]
  node [ id 1 label "Bern" Latitude 46.95 Longitude 7.45 ]
  node [ id 2 label "Genève" Latitude 46.2 Longitude 6.14 ]
  edge [ source 0 target 1 length 120.5 ]
  edge [ source 1 target 2 length 160 ]
  edge [ source 2 target 0 length 1280.25 ]
]
"""

GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="node" attr.name="label"/><key id="d1" for="edge" attr.name="dist"/>
  <graph edgedefault="undirected">
    <node id="0"><data key="d0">Zürich</data></node>
    <node id="1"><data key="d0">Bern</data></node>
    <node id="2"><data key="d0">Genève</data></node>
    <edge source="0" target="1"><data key="d1">120.5</data></edge>
    <edge source="1" target="2"><data key="d1">160</data></edge>
    <edge source="2" target="0"><data key="d1">1280.25</data></edge>
  </graph>
</graphml>
"""

SNDLIB = """?SNDlib native format; type: network; version: 1.0
# a comment
META (
  origin = a survey (unfinished
)
NODES (
  Zürich ( 8.54 47.37 )
  Bern ( 7.45 46.95 )
  Genève ( 6.14 46.2 )
)
LINKS (
  L1 ( Zürich Bern ) 0.00 0.00 0.00 156.00 ( 155.00 156.00 )
  L2 ( Bern Genève ) 0.00 0.00 0.00 272.00 ( )
  L3 ( Genève Bern ) 0.00 0.00 0.00 272.00 ( )
)
DEMANDS (
  D1 ( Zürich Genève ) 1 195.00 UNLIMITED
  D2 ( Genève Zürich ) 1 158.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 L2 )
  )
)
"""

SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0"><networkStructure>
  <nodes coordinatesType="geographical">
    <node id="Zürich"><coordinates><x>8.54</x><y>47.37</y></coordinates></node>
    <node id="Bern"><coordinates><x>7.45</x><y>46.95</y></coordinates></node>
    <node id="Genève"><coordinates><x>6.14</x><y>46.2</y></coordinates></node>
  </nodes>
  <links>
    <link id="L1"><source>Zürich</source><target>Bern</target><setupCost>156</setupCost></link>
    <link id="L2"><source>Bern</source><target>Genève</target></link>
    <link id="L3"><source>Genève</source><target>Bern</target></link>
  </links></networkStructure>
  <demands>
    <demand id="D1"><source>Zürich</source><target>Genève</target></demand>
    <demand id="D2"><source>Genève</source><target>Zürich</target></demand>
  </demands>
</network>
"""


def as_json(data):
    return json.dumps(data, ensure_ascii=False, indent=1)


def node_link(links=TRIANGLE, key="length_km", nodes=None, **top):
    """Node-link data for a map from pairs to lengths."""
    ids = dict.fromkeys(end for pair in links for end in pair)
    edges = [
        {"source": a, "target": b, **({key: km} if km is not None else {})} for (a, b), km in links.items()
    ]
    return {"nodes": [{"id": id, **(nodes or {}).get(id, {})} for id in ids], "links": edges, **top}


def gnpy(chains):
    """GNPy data for one-way chains: a ROADM, then km of fibre or element types, then a ROADM."""
    ends = dict.fromkeys(end for chain in chains for end in (chain[0], chain[-1]))
    elements = [{"uid": uid, "type": "Transceiver" if uid == "trx" else "Roadm"} for uid in ends]
    connections = []
    for start, *parts, end in chains:
        uids = [f"{start}-{end}-{len(elements) + index}" for index in range(len(parts))]
        for uid, part in zip(uids, parts, strict=True):
            params = part if isinstance(part, dict) else {"length": part, "length_units": "km"}
            elements.append(
                {"uid": uid, "type": part}
                if isinstance(part, str)
                else {"uid": uid, "type": "Fiber", "params": params}
            )
        connections += [
            {"from_node": a, "to_node": b} for a, b in zip([start, *uids], [*uids, end], strict=True)
        ]
    return {"elements": elements, "connections": connections}


def sequence(links=TRIANGLE):
    return {
        "nodes": [{"name": name, "type": "QuantumRouter"} for name in PLACES],
        "qconnections": [
            {"node1": a, "node2": b, "distance": km * 1000, "attenuation": 0.0002}
            for (a, b), km in links.items()
        ],
    }


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = BytesIO()
    book.save(content)
    return content.getvalue()


NODE_SHEET = [
    ["Node_ID", "Latitude", "Longitude", "Location Name", "Country"],
    *([id, *place, name, "Switzerland"] for id, (name, place) in enumerate(PLACES.items(), 1)),
]
EDGE_SHEET = [
    ["Edge_ID", "Source", "Destination", "Computed Length (km)"],
    [1, 1, 2, 120.5],
    [2, 2, 3, 160],
    [3, 3, 1, 1280.25],
]

TEXTS = {
    "csv": CSV,
    "plain": "Zürich Bern 120.5\nBern Genève 160\nGenève Zürich 1280.25\n",
    "gml": GML,
    "graphml": GRAPHML,
    "node-link": as_json(node_link()),
    "gnpy": as_json(gnpy([(a, km - 100, "Edfa", 100, b) for (a, b), km in TRIANGLE.items()])),
    "sequence": as_json(sequence()),
    "sndlib": SNDLIB,
    "sndlib-xml": SNDLIB_XML,
}


def chord_km(*ends):
    """The great circle between names or (latitude, longitude). It shares no formula with the haversine."""
    points = []
    for north, east in (map(math.radians, PLACES.get(end, end)) for end in ends):
        points.append((math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)))
    return 2 * 6371.0 * math.asin(math.dist(*points) / 2)


def lengths(network):
    """Each link's length, by the sorted labels of its ends."""
    labels = {node.id: node.label for node in network.nodes}
    return {
        tuple(sorted((labels[link.source], labels[link.target]))): link.length_km for link in network.links
    }


def notes(read):
    return " ".join(read.notes)
