"""KML, as Google Earth and GIS programs write it. It is a map, so it is read by way of GeoJSON."""

import re
from typing import Any
from xml.etree.ElementTree import Element

from pyqroute.io.drafts.draft import Draft
from pyqroute.io.formats import geojson


def recognises(root: Element) -> bool:
    """The root `kml`, or a `Document` or `Folder` of placemarks."""
    return root.tag == "kml" or (root.tag in ("document", "folder") and root.find(".//placemark") is not None)


def read(root: Element) -> Draft:
    """The draft of the placemarks, in whichever folders they lie."""
    draft = geojson.read([_feature(placemark) for placemark in root.iter("placemark")])
    draft.format, draft.name = "KML", (root.findtext("document/name") or "").strip() or None
    if root.find(".//networklink") is not None:
        draft.notes.append("Warning: its links to other KML files are not followed; save all in one file.")
    return draft


def _feature(placemark: Element) -> dict[str, Any]:
    properties = {key: text for key in ("name", "description") if (text := _text(placemark.find(key)))}
    for data in (*placemark.findall("extendeddata/data"), *placemark.findall("extendeddata//simpledata")):
        if text := _text(data.find("value") if data.tag == "data" else data):
            properties.setdefault(data.get("name", ""), text)
    lines = [{"type": "LineString", "coordinates": _positions(line)} for line in placemark.iter("linestring")]
    points = [{"type": "MultiPoint", "coordinates": _positions(point)} for point in placemark.iter("point")]
    # Google Earth shows a line's name only if it has a point, which is no site.
    shapes = lines if lines and len(points) == 1 else lines + points
    geometry = {"type": "GeometryCollection", "geometries": shapes}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _positions(shape: Element) -> list[list[str]]:
    text = ",".join(part.strip() for part in _text(shape.find("coordinates")).split(","))
    return [position.split(",") for position in re.findall(r"\S+", text)]


def _text(element: Element | None) -> str:
    return "" if element is None else "".join(element.itertext()).strip()
