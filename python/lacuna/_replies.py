"""From the JSON of a reply to its result, with the caller's own nodes and links in the place of ids."""

import json
import re
from collections import defaultdict
from typing import Any

from ._names import Names
from ._results import Check, Component, Connectivity, Cut, Harmed, Impact, Ranking, Route, Solution, Supply, Table
from ._types import Json

DECIMAL = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?(e[+-][0-9]+)?")
TRUTH = re.compile("true|false")


def number(value: float | None) -> float | None:
    """JSON writes a whole length or load as an integer."""
    return None if value is None else float(value)


def _floats(row: Json, *fields: str) -> Json:
    return {name: float(value) if name in fields else value for name, value in row.items()}


def _nodes(reply: Json, field: str, names: Names) -> list[Any] | None:
    return names.own_nodes(reply[field]) if field in reply else None


def route(reply: Json, names: Names) -> Route | None:
    if not reply["reachable"]:
        return None
    steps = (
        {"name": None, **_floats(step, "distance", "seconds")}
        | {"to": names.own_node(step["to"]), "links": names.own_links(step["links"])}
        for step in reply.get("steps", ())
    )
    return Route(
        float(reply["distance"]),
        names.own_nodes(reply["route"]),
        names.own_links(reply["route_links"]) if "route_links" in reply else None,
        number(reply.get("seconds")),
        Table(steps) if "steps" in reply else None,
        reply.get("geojson"),
    )


def nearest(reply: Json, names: Names) -> Table:
    return Table({"node": names.own_node(it["node"]), "distance": float(it["distance"])} for it in reply["nearest"])


def connectivity(reply: Json, names: Names, has_nodes: bool) -> Connectivity:
    nodes = [it and Component(it["component"], it["size"]) for it in reply["nodes"]] if has_nodes else None
    cut_off = _nodes(reply, "cut_off", names)
    return Connectivity(reply["components"], reply["largest"], nodes, cut_off, reply.get("cut_off_count"))


def supply(reply: Json, names: Names, has_nodes: bool) -> Supply:
    loads = float(reply["unsupplied_load"]), float(reply["failed_load"])
    return Supply(reply["unsupplied"], *loads, reply["supplied"] if has_nodes else None, _nodes(reply, "list", names))


def impact(reply: Json, names: Names) -> Impact:
    harms = (harm for harm in ("cut_off", "stranded", "unsupplied") if harm in reply)
    harmed = {harm: Harmed(reply[harm]["count"], names.own_nodes(reply[harm]["nodes"])) for harm in harms}
    return Impact(**harmed, lost_load=number(reply.get("lost_load")))


def ranking(reply: Json, names: Names) -> Ranking:
    rows = (
        _floats(outage, "lost_load", "added_distance")
        | {
            "failed_nodes": names.own_nodes(outage["failed_nodes"]),
            "failed_links": [tuple(names.own_nodes(ends)) for ends in outage["failed_links"]],
            "link_ids": names.own_links(outage["link_ids"]),
        }
        for outage in reply["worst"]
    )
    return Ranking(rows, reply["tried"], reply["harmful"])


def cut(reply: Json, names: Names, of: str) -> Cut:
    members = names.own_links(reply["cut"]) if of == "links" else names.own_nodes(reply["cut"])
    return Cut([names.own_nodes(path) for path in reply["paths"]], members)


def check(reply: Json, names: Names) -> Check:
    rows = ({variable: names.own_node(node) for variable, node in row.items()} for row in reply.get("tuples", ()))
    tuples = Table(rows) if "tuples" in reply else None
    return Check(reply.get("value"), _nodes(reply, "nodes", names), tuples, reply.get("truncated"))


def solution(reply: Json, names: Names) -> Solution:
    colors = {names.own_node(node): color for node, color in reply["colors"].items()} if "colors" in reply else None
    return Solution(reply["value"], _nodes(reply, "nodes", names), colors)


def _row(fields: Json, attributes: Json) -> Json:
    return fields | {name: value for name, value in attributes.items() if name not in fields}


def _retype(items: list[Json]) -> None:
    """The engine keeps as text what it would spell otherwise. An attribute with only numbers, or truths, gets them back."""
    columns = defaultdict(list)
    for item in items:
        for name, value in item["attributes"].items():
            if isinstance(value, str):
                columns[name].append(item["attributes"])
    for name, rows in columns.items():
        if any(all(kind.fullmatch(row[name]) for row in rows) for kind in (DECIMAL, TRUTH)):
            for row in rows:
                row[name] = json.loads(row[name])


def nodes(items: list[Json], names: Names) -> Table:
    _retype(items)
    return Table(_row({"id": names.own_node(item["id"])}, item["attributes"]) for item in items)


def links(items: list[Json], names: Names) -> Table:
    def fields(item: Json, name: Any) -> Json:
        start, end = names.own_nodes([item["from"], item["to"]])
        return {"id": name, "from": start, "to": end, "weight": float(item["weight"])}

    _retype(items)
    own = names.own_links([item["id"] for item in items])
    return Table(_row(fields(item, name), item["attributes"]) for item, name in zip(items, own, strict=True))
