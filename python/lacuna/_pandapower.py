"""Reads pandapower's networks: what is joined to what, the sources and the loads."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from ._errors import Error, bad_request
from ._names import Names
from ._pandas import columns_of, rows_of
from ._types import Json
from ._upload import FROM, TO, Upload, node_link, parameters

# The tables of branches: the columns for their ends, and the `et` of their switches.
BRANCHES = {
    "line": ("from_bus", "to_bus", "l"),
    "trafo": ("hv_bus", "lv_bus", "t"),
    "impedance": ("from_bus", "to_bus", None),
    "dcline": ("from_bus", "to_bus", None),
    "tcsc": ("from_bus", "to_bus", None),
}
WINDINGS = ("hv", "mv", "lv")
# For each attribute of a bus, the columns of each table that add to it.
POWERS = {
    "load_mw": {
        "load": ["p_mw"],
        "asymmetric_load": ["p_a_mw", "p_b_mw", "p_c_mw"],
        "ward": ["ps_mw", "pz_mw"],
        "xward": ["ps_mw", "pz_mw"],
    },
    "gen_mw": {"gen": ["p_mw"]},
    "sgen_mw": {"sgen": ["p_mw"]},
}
UNREAD = ("vsc", "line_dc", "motor", "storage")
# A watt. It hides what sums of floats leave in the last digits.
MW_DECIMALS = 9


def _rows(net: Any, table: str) -> dict[Any, Json]:
    """All its rows, by their index."""
    frame = net.get(table)
    return {} if frame is None else dict(zip(frame.index.tolist(), rows_of(columns_of(table, frame)), strict=True))


def _in_service(net: Any, table: str) -> dict[Any, Json]:
    return {index: row for index, row in _rows(net, table).items() if row.pop("in_service", True)}


def _coordinates(net: Any, buses: dict[Any, Json]) -> None:
    """Version 3 has a GeoJSON point in the column `geo`, and version 2 a table."""
    for index, row in _rows(net, "bus_geodata").items():
        buses.get(index, {}).update(x=row["x"], y=row["y"])
    for bus in buses.values():
        point = bus.pop("geo", None)
        point = json.loads(point) if isinstance(point, str) and point.startswith("{") else point
        if isinstance(point, dict) and point.get("type") == "Point":
            bus.update(zip("xy", point["coordinates"], strict=False))


def _buses(net: Any) -> dict[Any, Json]:
    buses = _in_service(net, "bus")
    _coordinates(net, buses)
    for bus in buses.values():
        bus.update(dict.fromkeys(POWERS, 0), source=False, slack=False)
    for name, tables in POWERS.items():
        for table, columns in tables.items():
            for index, row in _in_service(net, table).items():
                if any(row.get(column) is None for column in columns):
                    raise Error("bad_graph", f"{table} {index} has no number in `{'`, `'.join(columns)}`")
                bus, scaling = buses.get(row["bus"], {name: 0}), 1 if row.get("scaling") is None else row["scaling"]
                bus[name] = round(bus[name] + scaling * sum(row[column] for column in columns), MW_DECIMALS)
    for row in _in_service(net, "ext_grid").values():
        buses.get(row["bus"], {}).update(source=True, slack=True)
    for row in _in_service(net, "gen").values():
        # One that can give no power is a condenser.
        if row.get("slack") or row.get("max_p_mw") is None or row["max_p_mw"] > 0:
            buses.get(row["bus"], {}).update({"source": True, "slack": True} if row.get("slack") else {"source": True})
    return buses


def _branches(net: Any) -> Iterator[tuple[str, Any, Any, Json]]:
    """The id, the ends and the attributes of each that is in service and closed."""
    switches = _rows(net, "switch")
    opened = {(row["et"], row["element"], row["bus"]) for row in switches.values() if not row["closed"]}
    for table, (start, end, switched) in BRANCHES.items():
        for index, row in _in_service(net, table).items():
            if not any((switched, index, row[bus]) in opened for bus in (start, end)):
                for circuit in range(1, int(row.get("parallel") or 1) + 1):
                    name = f"{table} {index}" + (f":{circuit}" if circuit > 1 else "")
                    yield (
                        name,
                        row[start],
                        row[end],
                        {**row, "table": table, "index": index, "element": f"{table} {index}"},
                    )
    for index, row in _in_service(net, "trafo3w").items():
        star = f"trafo3w {index}"
        for winding in WINDINGS:
            if ("t3", index, bus := row[f"{winding}_bus"]) not in opened:
                yield f"{star}:{winding}", bus, star, {**row, "table": "trafo3w", "index": index, "element": star}
    for index, row in switches.items():
        if row["et"] == "b" and row.pop("closed"):
            name = f"switch {index}"
            yield name, row["bus"], row["element"], {**row, "table": "switch", "index": index, "element": name}


def of_pandapower(net: Any, given: Mapping[str, Any]) -> Upload:
    if not (isinstance(net, Mapping) and "bus" in net and "ext_grid" in net):
        raise bad_request("net", f"expected a network of pandapower, but found {type(net).__name__}")
    nodes, known, links = _buses(net), set(net["bus"].index), []
    for name, start, end, row in _branches(net):
        if row["table"] == "trafo3w" and start in nodes:
            nodes.setdefault(end, {"name": row.get("name"), "type": "star point", "source": False, "slack": False})
        if missing := [bus for bus in (start, end) if bus not in known and not isinstance(bus, str)]:
            raise Error("bad_graph", f"{name} ends at bus {missing[0]}, which is not in the table of buses")
        if start in nodes and end in nodes:
            links.append({"length_km": 0, **row, "geo": None, "id": name, FROM: str(start), TO: str(end)})
    names = Names(nodes)
    defaults = {"weight": "length_km", "load": "load_mw", "link_id": "id"}
    if any(node["source"] for node in nodes.values()):
        defaults["sources"] = "source = true"
    records = [{**fields, "id": names.node("bus", bus)} for bus, fields in nodes.items()]
    upload = node_link(records, links, False, defaults | parameters(given), names)
    upload.warnings = [f"the table `{table}` was not read" for table in UNREAD if _in_service(net, table)]
    return upload
