"""Measures the forms that operators use: the cookbook's recipes, `reach`, and the optima of formulas.

Usage: python benches/language.py LACUNA {cookbook,reach,optima} FILE...

Everything goes over HTTP to a new server. For `cookbook`, a graph gets the attributes, weights and relation that the recipes
name, at random from a fixed seed. `reach` takes `tree-N` for a random graph of treewidth 3 with N nodes.
"""

import json
import random
import re
import statistics
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from analysis import ask, call, serving, timed

COOKBOOK: Path = Path(__file__).resolve().parent.parent / "docs/cookbook.md"
QUESTIONS: int = 20
FAILURES: int = 4
REACHES: list[str] = ["reach(x, y)", "count(z: reach(x, z))", "reach(x, y without S)"]
FIXED: dict[str, tuple[str, str]] = {
    "vertex-cover": ("minimize", "forall u, v: adj(u, v) -> u in U or v in U"),
    "independent-set": ("maximize", "forall u, v: adj(u, v) -> not (u in U and v in U)"),
    "dominating-set": ("minimize", "forall z: z in U or exists w: w in U and adj(z, w)"),
}
# In the last two, U is the nodes that are left out.
OTHERS: dict[str, tuple[str, str]] = {
    "distance-2 domination": ("minimize", "forall z: exists w: w in U and hops(w, z) <= 2"),
    "connected domination": (
        "maximize",
        "(forall z: exists w: not w in U and hops(w, z) <= 1) and forall u, v: u in U or v in U or reach(u, v without U)",
    ),
    "Steiner set of 8": ("maximize", "forall z: z in S -> reach(x, z without U)"),
}


def send(method: str, path: str, body: Any) -> tuple[Any, float]:
    return timed(partial(call, method, path, json.dumps(body).encode()))


def upload(name: str, rng: random.Random) -> list[str]:
    """Stores the graph `name`, and gives its nodes."""
    if name.startswith("tree-"):
        faces: list[tuple[int, ...]] = [(0, 1, 2)]
        lines: list[str] = []
        for node in range(3, int(name.removeprefix("tree-"))):
            face = rng.choice(faces)
            faces += [(*face[:place], *face[place + 1 :], node) for place in range(3)]
            lines += [f"{node} {other}\n" for other in face if other == face[-1] or rng.random() < 0.7]
        file = "".join(lines).encode()
    else:
        file = Path(name).read_bytes()
    call("PUT", "?labelings=none&weight=none", file)
    return [node["id"] for node in call("GET", "/nodes?limit=1000000", b"")["nodes"]]


def request(formula: str, nodes: list[str], rng: random.Random, members: int) -> dict[str, Any]:
    x, y, *others = rng.sample(nodes, 2 + FAILURES + members)
    args = {name: node for name, node in (("x", x), ("y", y)) if re.search(rf"\b{name}\b", formula)}
    return {"args": args, "sets": {"S": others[FAILURES:]} if " S" in formula else {}, "failed_nodes": others[:FAILURES]}


def labelled(formula: str, nodes: list[str], rng: random.Random, members: int) -> str:
    """Builds `formula`, asks it some questions, and checks the first with `check`."""
    labeling, seconds = send("PUT", "/labelings/f", {"scheme": "formula", "formula": formula})
    bodies = [request(formula, nodes, rng, members) for _ in range(QUESTIONS)]
    checked, checking = send("POST", "/check", {"formula": formula, **bodies[0]})
    check = f"check {1e3 * checking:,.0f} ms" if "value" in checked else f"check refused in {checking:.1f} s"
    if "cover" not in labeling:
        return f"refused in {seconds:.1f} s | | {check}"
    replies = [send("POST", "/labelings/f/query", body) for body in bodies]
    assert all("value" in reply for reply, _ in replies) and checked.get("value") in (None, replies[0][0]["value"]), formula
    size, asking = labeling["label_bytes"]["max"] + labeling["header_bytes"], statistics.median(each for _, each in replies)
    return f"{size:,} B on {labeling['cover']} in {seconds:.1f} s | {1e3 * asking:.1f} ms | {check}"


def solved(reply: Any, seconds: float) -> str:
    width = re.search(r"width \d+", reply.get("detail", ""))
    return f"{f'refused at {width[0]}' if width else reply['value']} in {1e3 * seconds:,.1f} ms"


def decorate(nodes: list[str], rng: random.Random) -> None:
    """One node in 20 is core, and every second link is fast. A link weighs 50 to 500, and one node in 10 has a spare nearby."""
    links = call("GET", "/links?limit=1000000", b"")["links"]
    roles = ["core"] + 19 * ["access"]
    document = {
        "nodes": [{"id": node, "role": rng.choice(roles), "Pd": rng.randrange(1000) / 10} for node in nodes],
        "links": [
            {"source": link["from"], "target": link["to"], "weight": rng.randint(50, 500), "speed": rng.choice([10, 100])}
            for link in links
        ],
    }
    send("PUT", "?labelings=none", document)
    spares = "".join(f"{link['from']},{link['to']}\n" for link in rng.sample(links, len(nodes) // 10))
    call("PUT", "/relations/backs_up", f"spare,site\n{spares}".encode())


def cookbook(nodes: list[str], rng: random.Random) -> Iterator[str]:
    decorate(nodes, rng)
    for recipe in COOKBOOK.read_text().split("\n### ")[1:]:
        title, formula = recipe.splitlines()[0], recipe.split("```text\n")[1].split("\n```")[0]
        if goal := re.search(r'"(minimize|maximize)": "(\w+)"', recipe):
            body = {"formula": formula, goal[1]: goal[2], **request(formula, nodes, rng, 0)}
            yield f"{title} | {solved(*send('POST', '/solve', body))}"
        else:
            yield f"{title} | {labelled(formula, nodes, rng, 8)}"


def reach(nodes: list[str], rng: random.Random) -> Iterator[str]:
    return (f"`{formula}` | {labelled(formula, nodes, rng, 4)}" for formula in REACHES)


def optima(nodes: list[str], rng: random.Random) -> Iterator[str]:
    for problem, (goal, formula) in FIXED.items():
        (fixed, theirs), (found, ours) = ask("solve", {"problem": problem}), ask("solve", {"formula": formula, goal: "U"})
        assert found.get("value") in (None, fixed["value"]), problem
        yield f"{problem} | {solved(found, ours)} | fixed {1e3 * theirs:.1f} ms | {ours / theirs:.1f}"
    first, *others = rng.sample(nodes, 8)
    for problem, (goal, formula) in OTHERS.items():
        given = {"args": {"x": first}, "sets": {"S": others}} if " S" in formula else {}
        found, seconds = ask("solve", {"formula": formula, goal: "U", **given})
        if goal == "maximize" and found.get("value") is not None:
            found["value"] = len(nodes) - found["value"]
        yield f"{problem} | {solved(found, seconds)}"


def main() -> None:
    binary, task, *names = sys.argv[1:]
    measure = {"cookbook": cookbook, "reach": reach, "optima": optima}[task]
    with serving(binary):
        for name in names:
            rng = random.Random(1)
            for row in measure(upload(name, rng), rng):
                print(f"| {Path(name).name} | {row} |", flush=True)


if __name__ == "__main__":
    main()
