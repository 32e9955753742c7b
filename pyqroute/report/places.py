"""Which nodes have a place on the globe."""

from pyqroute.model.elements import Node


def on_earth(node: Node) -> tuple[float, float] | None:
    """The latitude and longitude of `node`, unless they are missing or cannot be degrees."""
    if node.latitude is None or node.longitude is None:
        return None
    return (
        (node.latitude, node.longitude) if abs(node.latitude) <= 90 and abs(node.longitude) <= 720 else None
    )
