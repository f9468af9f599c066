"""Measures edits of road maps in the DIMACS format, beside their upload. It needs Linux, NumPy and SciPy.

speed  times each kind of edit, from the request to the reply
wear   makes 10,000 local edits, and compares the labels with fresh ones

Both end by checking distances against Dijkstra.
"""

import argparse
import random
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from scale import GRAPH, Server, seconds, serve

Edit = dict[str, Any]
FORMULA: str = "count(z: adj(x, z) and exists w: w != x and adj(z, w))"


class Roads:
    """A map's roads, each a link in both directions. Each edit that it gives is made to it too."""

    def __init__(self, path: Path) -> None:
        arcs = np.loadtxt(path, comments=["c", "p"], usecols=(1, 2, 3), dtype=np.int32)
        self.rng = random.Random(1)
        self.roads: list[dict[int, int]] = [{} for _ in range(int(arcs[:, :2].max()) + 1)]
        for one, other, weight in arcs[np.argsort(-arcs[:, 2])].tolist():
            if one != other:
                self.roads[one][other] = weight

    def any_road(self) -> tuple[int, int]:
        while not self.roads[one := self.rng.randrange(len(self.roads))]:
            pass
        return one, self.rng.choice(list(self.roads[one]))

    def link(self, one: int, other: int, weight: int) -> Edit:
        self.roads[one][other] = weight
        return {"from": one, "to": other, "weight": weight}

    def road(self, one: int, other: int, weight: int) -> list[Edit]:
        return [self.link(one, other, weight), self.link(other, one, weight)]

    def set_weight(self) -> Edit:
        one, other = self.any_road()
        return {"set_links": [self.link(one, other, int(self.roads[one][other] * self.rng.uniform(0.5, 2)) + 1)]}

    def add_nearby(self) -> Edit:
        """Joins the ends of a random walk of 2 to 5 roads."""
        while True:
            start = end = self.any_road()[0]
            length = 0
            for _ in range(self.rng.randint(2, 5)):
                end, weight = self.rng.choice(list(self.roads[end].items()))
                length += weight
            if end != start and end not in self.roads[start]:
                return {"add_links": self.road(start, end, length // 2)}

    def add_far(self) -> Edit:
        return {"add_links": self.road(self.any_road()[0], self.any_road()[0], 100_000)}

    def remove_road(self) -> Edit:
        one, other = self.any_road()
        del self.roads[one][other], self.roads[other][one]
        return {"remove_links": [[one, other]]}

    def add_node(self) -> Edit:
        (one, other), node = self.any_road(), len(self.roads)
        self.roads.append({})
        return {"add_nodes": [{"id": node}], "add_links": self.road(one, node, 500) + self.road(other, node, 500)}

    def remove_node(self) -> Edit:
        node = self.any_road()[0]
        for other in self.roads[node]:
            del self.roads[other][node]
        self.roads[node] = {}
        return {"remove_nodes": [node]}

    def all_weights(self) -> bytes:
        rows = ["from,to,weight"]
        for one, roads in enumerate(self.roads):
            for other in roads:
                roads[other] = int(roads[other] * self.rng.uniform(0.8, 1.25)) + 1
                rows.append(f"{one},{other},{roads[other]}")
        return "\n".join(rows).encode()

    def check(self, server: Server) -> None:
        arcs = np.array([(one, *road) for one, roads in enumerate(self.roads) for road in roads.items()])
        source, size = self.any_road()[0], len(self.roads)
        graph = csr_array((arcs[:, 2].astype(float), (arcs[:, 0], arcs[:, 1])), shape=(size, size))
        wanted = dijkstra(graph, indices=[source])[0]
        for target in (self.any_road()[0] for _ in range(1_000)):
            found = server.call("POST", f"{GRAPH}/distance", {"from": source, "to": target})["distance"]
            assert found == (wanted[target] if np.isfinite(wanted[target]) else None), (source, target)
        print(f"  1,000 distances agree with Dijkstra; the server's peak is {server.peak_mib()} MiB", flush=True)


def speed(server: Server, roads: Roads, upload: float, _: Path) -> None:
    def report(title: str, make: Callable[[], Edit | bytes], count: int) -> None:
        times = sorted(1000 * seconds(server.call, "PATCH", GRAPH, make())[0] for _ in range(count))
        print(f"  {title}: median {median(times):.1f} ms, {1000 * upload / median(times):.1f} times faster;",
              f"mean {mean(times):.1f}, 9 in 10 within {times[count * 9 // 10]:.1f}, longest {times[-1]:.0f}", flush=True)

    local = {"one weight": roads.set_weight, "a link added nearby": roads.add_nearby,
             "a link removed": roads.remove_road, "a node added": roads.add_node, "a node removed": roads.remove_node}
    for title, make in local.items():
        report(title, make, 200)
    report("every weight", roads.all_weights, 5)
    report("a link between two random nodes", roads.add_far, 3)
    took, _document = seconds(server.call, "PUT", f"{GRAPH}/labelings/f", {"scheme": "formula", "formula": FORMULA})
    print(f"  with a formula on balls too, which is built in {took:.2f} s:")
    upload += took
    report("a link added nearby", roads.add_nearby, 200)


def wear(server: Server, roads: Roads, _: float, store: Path) -> None:
    kinds = [roads.set_weight, roads.remove_road, roads.add_node, roads.remove_node] + 2 * [roads.add_nearby]
    print(f"  the store has {store.stat().st_size >> 20} MiB")
    for done in range(2_000, 10_001, 2_000):
        times = [seconds(server.call, "PATCH", GRAPH, roads.rng.choice(kinds)())[0] for _ in range(2_000)]
        print(f"  after {done} edits {store.stat().st_size >> 20} MiB; median {1000 * median(times):.1f} ms,",
              f"mean {1000 * mean(times):.1f}, longest {1000 * max(times):.0f}", flush=True)
    roads.check(server)
    for worn in server.call("GET", GRAPH)["labelings"]:
        fresh = server.call("PUT", f"{GRAPH}/labelings/{worn['name']}", {"scheme": worn["scheme"]})
        for size, ours in worn["label_bytes"].items():
            theirs = fresh["label_bytes"][size]
            print(f"  the {size} {worn['name']} label: {ours:.0f} B beside {theirs:.0f}, {ours / theirs:.3f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("what", choices=["speed", "wear"])
    parser.add_argument("maps", type=Path, nargs="+")
    given = parser.parse_args()
    for path in given.maps:
        roads = Roads(path)
        with (tempfile.TemporaryDirectory() as folder,
              serve(given.binary, "--data", folder, "--max-upload", "4GiB") as server):
            upload, document = seconds(server.upload, path)
            print(f"{path.name}: {document['nodes']} nodes, uploaded in {upload:.2f} s", flush=True)
            (speed if given.what == "speed" else wear)(server, roads, upload, Path(folder) / "db")
            roads.check(server)


if __name__ == "__main__":
    main()
