"""Times the whole-graph analyses, and checks `cut` with NetworkX.

Usage: python benches/analysis.py LACUNA {solve,check,cut,pairs,decompose} FILE...

All but `decompose` go over HTTP to a new server, so a time includes the request and not the import.
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from threading import Thread
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import networkx as nx

ADDRESS: str = "127.0.0.1:7414"
PROBLEMS: list[str] = ["independent-set", "vertex-cover", "dominating-set", "coloring"]
SENTENCE: str = "count(x: exists y, z: adj(x, y) and adj(y, z) and adj(z, x)) < count(x: count(y: hops(x, y) <= 2) > 6)"
PAIRS: int = 50


def call(method: str, path: str, body: bytes) -> Any:
    try:
        with urlopen(Request(f"http://{ADDRESS}/v1/graphs/g{path}", body, method=method)) as reply:
            return json.load(reply)
    except HTTPError as error:
        return json.load(error)


def timed(work: Callable[[], Any], runs: int = 1) -> tuple[Any, float]:
    """What `work` gives, and the least seconds of some runs."""
    seconds: list[float] = []
    for _ in range(runs):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return result, min(seconds)


def ask(route: str, question: dict[str, Any]) -> tuple[Any, float]:
    return timed(partial(call, "POST", f"/{route}", json.dumps(question).encode()), runs=3)


def solve(_: Path, nodes: int) -> str:
    replies = [ask("solve", {"problem": problem}) for problem in PROBLEMS]
    cells = [f"{reply.get('value', reply.get('code'))} in {1e3 * seconds:,.1f} ms" for reply, seconds in replies]
    return " | ".join([f"{nodes:,}", *cells])


def check(_: Path, nodes: int) -> str:
    reply, seconds = ask("check", {"formula": SENTENCE})
    return f"{reply['value']} | {seconds:.3f} s | {1e6 * seconds / nodes:.2f} µs a node"


def cut(file: Path, _: int) -> str:
    """For a GML file. NetworkX builds its auxiliary and residual graphs once, and untimed."""
    graph, rng = nx.read_gml(file, label="id"), random.Random(1)
    auxiliary = nx.connectivity.build_auxiliary_node_connectivity(graph)
    prepared = {"auxiliary": auxiliary, "residual": nx.flow.build_residual_network(auxiliary, "capacity")}
    ours = theirs = 0.0
    for _ in range(PAIRS):
        start = rng.choice(list(graph))
        end = rng.choice(sorted(nx.non_neighbors(graph, start)))
        reply, own = ask("cut", {"from": str(start), "to": str(end)})
        wanted, peer = timed(partial(nx.connectivity.minimum_st_node_cut, graph, start, end, **prepared))
        assert len(reply["cut"]) == len(wanted), (start, end)
        ours, theirs = ours + own, theirs + peer
    return f"{1e3 * ours / PAIRS:.2f} ms | NetworkX {1e3 * theirs / PAIRS:.1f} ms | {theirs / ours:.0f}"


def pairs(_: Path, __: int) -> str:
    """For a MATPOWER case: every two links by supply, beside one pass of NetworkX over the same links."""
    links = call("GET", "/links?limit=100000", b"")["links"]
    graph: nx.MultiGraph[str] = nx.MultiGraph((link["from"], link["to"]) for link in links)
    reply, ours = ask("rank", {"by": "supply", "singles": "none", "doubles": "links"})
    theirs = timed(lambda: list(nx.connected_components(graph)), runs=20)[1]
    return f"{reply['tried']:,} pairs | {1e3 * ours:.1f} ms | one pass {1e3 * theirs:.2f} ms | {ours / theirs:.1f} passes"


@contextmanager
def serving(binary: str) -> Iterator[None]:
    """Runs a server with an empty store."""
    with (
        tempfile.TemporaryDirectory() as data,
        subprocess.Popen([binary, "serve", "--data", data, "--listen", ADDRESS], stderr=subprocess.PIPE) as server,
    ):
        try:
            next(line for line in server.stderr or [] if line.endswith(b" ready\n"))
            # A full pipe would stop the server.
            Thread(target=list, args=[server.stderr], daemon=True).start()
            yield
        finally:
            server.terminate()


def main() -> None:
    binary, task, *names = sys.argv[1:]
    if task == "decompose":
        for name in names:
            done, seconds = timed(partial(subprocess.run, [binary, task, name], capture_output=True, check=True))
            print(f"| {Path(name).name} | {done.stdout.splitlines()[0][2:].decode()} | {seconds:.1f} s |")
        return
    measure = {"solve": solve, "check": check, "cut": cut, "pairs": pairs}[task]
    with serving(binary):
        for file in map(Path, names):
            nodes = call("PUT", "?labelings=none&weight=none", file.read_bytes())["nodes"]
            print(f"| {file.name} | {measure(file, nodes)} |")


if __name__ == "__main__":
    main()
