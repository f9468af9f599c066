"""Times the Python package beside NetworkX, rustworkx, SciPy, pandapower and Rust, and checks that all agree.

pip install . --group bench && python benches/package.py [distances] [call] [outages]
"""

import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import networkx as nx
import numpy as np
import pandapower.networks
import rustworkx
import scipy.sparse.csgraph
from pandapower.topology import create_nxgraph, unsupplied_buses

import lacuna

T = TypeVar("T")

SIDE, PAIRS, FAILURES = 150, 5000, 16
# A peer answers only so many of the pairs, and its time is scaled up.
PEER_PAIRS = 200
ROUNDS = 15


def timed(work: Callable[[], T]) -> tuple[float, T]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def weighted_grid(side: int, chance: random.Random) -> Any:
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    nx.set_edge_attributes(graph, {edge: chance.randint(1, 100) for edge in graph.edges}, "weight")
    return graph


def distances() -> None:
    chance = random.Random(1)
    graph = weighted_grid(SIDE, chance)
    build, network = timed(lambda: lacuna.Network.from_networkx(graph))
    print(f"{PAIRS} distances under {FAILURES} failures on a {SIDE} x {SIDE} grid, read and built in {build:.2f} s")
    times = []
    for _ in range(1 + ROUNDS):
        failed = chance.sample(range(len(graph)), FAILURES)
        live = sorted(set(graph) - set(failed))
        starts, ends = chance.choices(live, k=PAIRS), chance.choices(live, k=PAIRS)
        began = time.perf_counter()
        found = network.distances(starts, ends, failed_nodes=failed)
        times.append(time.perf_counter() - began)
    first, later = times[0], statistics.median(times[1:])
    print(f"  Lacuna: {first * 1e3:.1f} ms at first, then {later * 1e3:.1f} ms with other failures and pairs")

    # Removing the failed nodes is not counted against a peer.
    graph.remove_edges_from(list(graph.edges(failed)))
    rusty, sparse = rustworkx.PyGraph[None, float](), nx.to_scipy_sparse_array(graph, dtype=np.dtype(float))
    rusty.extend_from_weighted_edge_list(list(graph.edges(data="weight")))
    peers: dict[str, Callable[[int, int], float]] = {
        "NetworkX": lambda start, end: nx.bidirectional_dijkstra(graph, start, end)[0],
        "rustworkx": lambda start, end: rustworkx.dijkstra_shortest_path_lengths(rusty, start, float, end)[end],
        "SciPy": lambda start, end: float(scipy.sparse.csgraph.dijkstra(sparse, indices=[start])[0, end]),
    }
    for name, peer in peers.items():
        began = time.perf_counter()
        answers = list(map(peer, starts[:PEER_PAIRS], ends[:PEER_PAIRS]))
        seconds = (time.perf_counter() - began) * PAIRS / PEER_PAIRS
        assert answers == found[:PEER_PAIRS].tolist(), name
        print(f"  {name}: {seconds:.1f} s, {seconds / first:.0f} and {seconds / later:.0f} times as long")

    ours, row = timed(lambda: network.distance_matrix(starts[:1], range(len(graph)), failed_nodes=failed)[0])
    theirs, all_of_them = timed(lambda: scipy.sparse.csgraph.dijkstra(sparse, indices=starts[:1])[0])
    assert np.array_equal(row, all_of_them)
    print(f"  from one node to all, which suits a search: Lacuna {ours * 1e3:.1f} ms, SciPy {theirs * 1e3:.1f} ms")


def call() -> None:
    """On a small grid, so that the answer's own time does not hide the difference."""
    chance = random.Random(2)
    graph = weighted_grid(10, chance)
    ids = [str(node) for node in graph]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid.csv")
        path.write_text(
            "from,to,weight\n" + "".join(f"{a},{b},{weight}\n" for a, b, weight in graph.edges(data="weight"))
        )
        network = lacuna.Network.read(path)
        command = ["cargo", "run", "--quiet", "--release", "-p", "lacuna-python", "--example", "one_call", str(path)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as rust:
            assert rust.stdin and rust.stdout
            print("one call")
            for method, failures in (("distance", 0), ("distance", 1), ("distance", FAILURES), ("route", 1)):
                questions = [
                    (chance.choice(ids), chance.choice(ids), chance.sample(ids, failures)) for _ in range(5000)
                ]
                ours, theirs, ask = [], [], getattr(network, method)
                for _ in range(ROUNDS):
                    print(json.dumps([method == "route", questions]), file=rust.stdin, flush=True)
                    seconds, expected = map(float, rust.stdout.readline().split())
                    began = time.perf_counter()
                    replies = [ask(start, end, failed_nodes=failed) for start, end, failed in questions]
                    ours.append((time.perf_counter() - began) / len(questions) * 1e6)
                    theirs.append(seconds * 1e6)
                    assert sum(getattr(reply, "distance", reply) for reply in replies if reply) == expected
                python, native = statistics.median(ours), statistics.median(theirs)
                times = f"Python {python:.2f} µs, Rust {native:.2f} µs, {python - native:.2f} µs more"
                print(f"  `{method}`, {failures} failures: {times}")


def outages() -> None:
    net = pandapower.networks.case2869pegase()
    build, network = timed(lambda: lacuna.Network.from_pandapower(net))
    sources = {row["id"] for row in network.nodes("source = true")}
    rounds = [timed(lambda: network.rank(by="supply", singles="links", top=10_000)) for _ in range(ROUNDS)]
    ours, ranking = statistics.median(seconds for seconds, _ in rounds), rounds[0][1]
    loads = net.load.groupby("bus").p_mw.sum().to_dict()

    def by_switching() -> dict[str, float]:
        lost = {}
        for table in ("line", "trafo"):
            for index in net[table].index:
                net[table].at[index, "in_service"] = False
                lost[f"{table} {index}"] = sum(loads.get(bus, 0) for bus in unsupplied_buses(net, slacks=sources))
                net[table].at[index, "in_service"] = True
        return lost

    def on_one_graph() -> dict[str, float]:
        lost, graph = {}, create_nxgraph(net)
        for start, end, key in list(graph.edges(keys=True)):
            graph.remove_edge(start, end, key)
            lost[f"{key[0]} {key[1]}"] = sum(loads.get(bus, 0) for bus in unsupplied_buses(net, graph, sources))
            graph.add_edge(start, end, key)
        return lost

    print(f"N-1 by supply on case2869pegase: {ranking.tried} branches, of which {ranking.harmful} lose load")
    print(f"  Lacuna: {ours * 1e3:.1f} ms, after {build * 1e3:.0f} ms to read it and build its labels")
    found = {row["link_ids"][0]: row["lost_load"] for row in ranking}
    for name, loop in [("switching each off", by_switching), ("with one graph for all", on_one_graph)]:
        seconds, lost = timed(loop)
        assert len(lost) == ranking.tried
        assert all(math.isclose(found.get(branch, 0), max(load, 0), abs_tol=1e-6) for branch, load in lost.items())
        ratios = f"{seconds / ours:.0f} times as long, or {seconds / (ours + build):.0f} with the reading"
        print(f"  pandapower, {name}: {seconds:.1f} s, {ratios}")


if __name__ == "__main__":
    parts = {"distances": distances, "call": call, "outages": outages}
    for part in sys.argv[1:] or parts:
        parts[part]()
