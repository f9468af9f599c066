"""Finds the character whose loss lengthens a chain of acquaintance most, and checks that with NetworkX.

Usage: python examples/with_networkx.py [URL], with `lacuna serve` running.
"""

import json
import sys
from typing import Any
from urllib.request import Request, urlopen

import networkx as nx

SERVER: str = sys.argv[1] if len(sys.argv) > 1 else "http://localhost:7411"


def call(method: str, path: str, body: object) -> Any:
    with urlopen(Request(SERVER + path, json.dumps(body).encode(), method=method)) as reply:
        return json.load(reply)


def main() -> None:
    graph, start, end = nx.les_miserables_graph(), "Tholomyes", "Enjolras"
    call("PUT", "/v1/graphs/miserables", nx.node_link_data(graph))
    worst = call("POST", "/v1/graphs/miserables/rank", {"pairs": [[start, end]], "singles": "nodes"})["worst"]
    failed = worst[0]["failed_nodes"]
    reply = call("POST", "/v1/graphs/miserables/distance", {"from": start, "to": end, "failed_nodes": failed})
    graph.remove_nodes_from(failed)
    assert reply["distance"] == nx.dijkstra_path_length(graph, start, end)
    print(f"Without {failed[0]}, {start} is {reply['distance']} from {end}.")


if __name__ == "__main__":
    main()
