"""Reads NetworkX's and OSMnx's graphs."""

from collections.abc import Mapping
from typing import Any

from ._errors import bad_request
from ._names import Names
from ._types import Json
from ._upload import FROM, TO, Upload, node_link, parameters
from ._values import attributes

# An upload takes the ids of links from the first of these that tells them apart.
ID_ATTRIBUTES = ("id", "link_id", "line_id")


def _with_id(fields: Json, own_id: str) -> Json:
    """An attribute `id` that says something else is kept as `id_`."""
    other = fields.pop("id", None)
    return {"id": own_id, **fields, **({} if other is None or str(other) == own_id else {"id_": other})}


def _tells_apart(name: str, links: list[Json]) -> bool:
    values = [link.get(name) for link in links]
    return all(type(value) in (str, int) and value != "" for value in values) and len(set(map(str, values))) == len(
        links
    )


def _warnings_of_lists(records: list[Json]) -> list[str]:
    """OSMnx makes a list of the names of the streets that it merges."""
    listed = {name for record in records for name, value in record.items() if isinstance(value, list)}
    mixed = [name for name in sorted(listed) if any(isinstance(it.get(name), str | int | float) for it in records)]
    advice = "some values of `{}` are lists, which a test with `=` or `in` misses; use `has`"
    return [advice.format("`, `".join(mixed))] if mixed else []


def _add_osmnx(graph: Any, nodes: list[Json], links: list[Json], options: Json, names: Names) -> None:
    """Gives OSMnx's coordinates, lengths and travel times the names that the engine knows."""
    if str(graph.graph["crs"]).lower() in ("epsg:4326", "+init=epsg:4326", "wgs84"):
        for node in nodes:
            node.update(lat=node.get("y"), lon=node.get("x"))
    for link in links:
        if link.get("seconds") is None:
            link["seconds"] = link.pop("travel_time", None)
    if options.get("weight") == "travel_time" and not any("travel_time" in link for link in links):
        options["weight"], names.weight_name = "seconds", "travel_time"
    if not any("weight" in link for link in links) and any("length" in link for link in links):
        options.setdefault("weight", "length")


def of_networkx(graph: Any, given: Mapping[str, Any]) -> Upload:
    if not hasattr(graph, "is_multigraph"):
        raise bad_request("graph", f"expected a graph of NetworkX, but found {type(graph).__name__}")
    options = parameters(given)
    if "id" in options:
        raise bad_request("id", "a graph's nodes go by its own objects; `networkx.relabel_nodes` changes those")
    names = Names(graph, directed=graph.is_directed(), keys=graph.is_multigraph())
    edges = list(graph.edges(data=True, keys=True) if graph.is_multigraph() else graph.edges(data=True))
    nodes = [_with_id(attributes(data), names.node("graph", node)) for node, data in graph.nodes(data=True)]
    links = [attributes(edge[-1]) for edge in edges]
    if "crs" in graph.graph:
        _add_osmnx(graph, nodes, links, options, names)

    own_ids = options.get("link_id") or next((name for name in ID_ATTRIBUTES if _tells_apart(name, links)), None)
    options["link_id"] = own_ids or "id"
    for place, (start, end, *key, _) in enumerate(edges):
        link = links[place] = links[place] if own_ids else _with_id(links[place], str(place + 1))
        link[FROM], link[TO] = names.node("graph", start), names.node("graph", end)
        names.add_link((start, end, *key), str(link.get(options["link_id"])))
    upload = node_link(nodes, links, graph.is_directed(), options, names)
    upload.warnings = _warnings_of_lists(nodes) + _warnings_of_lists(links)
    return upload
