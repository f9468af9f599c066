"""The questions."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal

from . import _replies
from ._backend import Backend
from ._errors import Error
from ._matrix import in_bands
from ._names import Names, items_of
from ._progress import watched
from ._results import Check, Connectivity, Cut, Impact, Ranking, Route, Solution, Supply, Table
from ._types import Floats, Json, Links, Node, Nodes, Progress, WhatIf
from ._values import given, to_json

if TYPE_CHECKING:
    from typing_extensions import Unpack

NAME_DIGITS = 16


class Scenario:
    """A network under failures that hold for every question. `Network.scenario` makes one.

    Each question takes the keywords of `WhatIf`, which add to the scenario's. Asking changes nothing, so threads
    may share it. It follows its network's edits.
    """

    def __init__(self, backend: Backend, names: Names) -> None:
        self._backend, self._names, self._quick = backend, names, backend.quick(names)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._backend, self._names)

    def __repr__(self) -> str:
        graph = self._backend.describe()
        links = "from a bundle" if graph["links"] is None else f"{graph['links']:,} links"
        kind = f"lacuna.{type(self).__name__}"
        return f"<{kind}: {graph['nodes']:,} nodes, {links}{', directed' if graph['directed'] else ''}>"

    def _ends(self, start: Node, end: Node, what_if: WhatIf) -> Json:
        names = self._names
        return {"from": names.node("from", start), "to": names.node("to", end), **names.what_if(what_if)}

    def _lists(self, starts: Nodes, ends: Nodes, what_if: WhatIf) -> Json:
        names = self._names
        return {"from": names.nodes("from", starts), "to": names.nodes("to", ends), **names.what_if(what_if)}

    def _nodes(self, **lists: Nodes | None) -> Json:
        return {name: self._names.nodes(name, nodes) for name, nodes in given(**lists).items()}

    def scenario(self, **what_if: Unpack[WhatIf]) -> Scenario:
        """This under more failures. They are checked now, and prepared once for all its questions.

        >>> flood = backbone.scenario(failed_nodes=[{"where": 'country = "Germany"'}])
        >>> flood.distance("London", "Vienna"), flood.distance("London", "Vienna", failed_nodes=["Milan"])
        (1680.0, None)
        """
        return Scenario(self._backend.scenario(self._names.what_if(what_if)), self._names)

    def adjacent(self, start: Node, end: Node, **what_if: Unpack[WhatIf]) -> bool:
        """Whether a link leads from one node to the other.

        >>> backbone.adjacent("Cork", "Dublin"), backbone.adjacent("Cork", "Dublin", failed_nodes=["Cork"])
        (True, False)
        """
        if self._quick is not None and (adjacent := self._quick.adjacent(start, end, what_if)) is not None:
            return adjacent
        return bool(self._backend.ask("adjacency", self._ends(start, end, what_if))["adjacent"])

    def distance(self, start: Node, end: Node, **what_if: Unpack[WhatIf]) -> float | None:
        """The length of a shortest path; None where there is none, or an end has failed.

        >>> backbone.distance("London", "Vienna")
        1320.0
        >>> print(backbone.distance("Cork", "London", failed_links=[("Dublin", "London")]))
        None
        """
        if self._quick is not None and (length := self._quick.distance(start, end, what_if)) is not None:
            return None if length == math.inf else length
        return _replies.number(self._backend.ask("distance", self._ends(start, end, what_if))["distance"])

    def route(
        self, start: Node, end: Node, *, steps: bool = False, geojson: bool = False, **what_if: Unpack[WhatIf]
    ) -> Route | None:
        """A shortest path, or None. With `steps` it has a row for each street, and with `geojson` its line.

        >>> backbone.route("Cork", "London").nodes
        ['Cork', 'Dublin', 'London']
        """
        if self._quick is not None and not (steps or geojson) and (found := self._quick.route(start, end, what_if)):
            length, nodes, links = found
            return Route(length, self._names.own_nodes(nodes), self._names.own_links(links)) if nodes else None
        body = {**self._ends(start, end, what_if), "route": True, "steps": steps, "geojson": geojson}
        return _replies.route(self._backend.ask("distance", body), self._names)

    def distances(self, starts: Nodes, ends: Nodes, *, progress: Progress = False, **what_if: Unpack[WhatIf]) -> Floats:
        """The distance from each start to the end at its position, with `inf` where there is no path.

        >>> backbone.distances(["London", "Cork"], ["Vienna", "Paris"], failed_nodes=["Dublin"]).tolist()
        [1320.0, inf]
        """
        body = self._lists(starts, ends, what_if)
        if len(body["from"]) != len(body["to"]):
            counts = f"the starts are {len(body['from'])} and the ends {len(body['to'])}"
            raise Error("bad_argument", f"{counts}, but they go pair by pair; `distance_matrix` tries each with each")
        with watched(progress, "distances") as report:
            return self._backend.distances(body, report)

    def distance_matrix(
        self, starts: Nodes, ends: Nodes, *, progress: Progress = False, **what_if: Unpack[WhatIf]
    ) -> Floats:
        """A row for each start and a column for each end, with `inf` where there is no path.

        What a selector matches comes in the order of `Network.nodes`.

        >>> backbone.distance_matrix(["London", "Vienna"], ["Vienna"]).tolist()
        [[1320.0], [0.0]]
        """
        with watched(progress, "distances") as report:
            return in_bands(self._backend, self._lists(starts, ends, what_if), report)

    def nearest(
        self, start: Node, sites: Nodes, *, count: int = 1, inbound: bool = False, **what_if: Unpack[WhatIf]
    ) -> Table:
        """The `count` nearest of the sites that can be reached. `inbound` measures from each site instead.

        >>> backbone.nearest("Cork", [{"where": 'role = "core"'}], count=2)
        node    distance
        London  680
        Paris   1020
        """
        names = self._names
        body = {"from": names.node("from", start), **self._nodes(to=sites), "count": count, "inbound": inbound}
        return _replies.nearest(self._backend.ask("nearest", body | names.what_if(what_if)), names)

    def connectivity(
        self, nodes: Nodes | None = None, *, cut_off: bool = False, **what_if: Unpack[WhatIf]
    ) -> Connectivity:
        """The components that survive, and those of `nodes`. `cut_off` lists what is outside the largest.

        >>> backbone.connectivity(failed_nodes=["London"], cut_off=True)
        Connectivity(components=2, largest=17, cut_off=['Dublin', 'Cork'], cut_off_count=2)
        """
        if self._quick is not None and nodes is None and not cut_off and (counts := self._quick.connectivity(what_if)):
            return Connectivity(*counts)
        body = {**self._nodes(nodes=nodes), "cut_off": cut_off, **self._names.what_if(what_if)}
        return _replies.connectivity(self._backend.ask("connectivity", body), self._names, nodes is not None)

    def supply(
        self, nodes: Nodes | None = None, *, sources: Nodes | None = None, list: bool = False, **what_if: Unpack[WhatIf]
    ) -> Supply:
        """The nodes and the load that have no way from a source, and whether each of `nodes` has one.

        `sources` add to those that the graph was read with. `list` names the nodes without supply.

        >>> valley.supply(failed_links=[("3", "9")], list=True)
        Supply(unsupplied=1, unsupplied_load=64.0, failed_load=0.0, list=['9'])
        """
        is_plain = nodes is None and sources is None and not list
        if self._quick is not None and is_plain and (counts := self._quick.supply(what_if)):
            return Supply(*counts)
        body = {**self._nodes(nodes=nodes, sources=sources), "list": list, **self._names.what_if(what_if)}
        return _replies.supply(self._backend.ask("supply", body), self._names, nodes is not None)

    def impact(self, *, sources: Nodes | None = None, limit: int | None = None, **what_if: Unpack[WhatIf]) -> Impact:
        """What the failures have newly cut off, stranded or left without supply. Each list has at most `limit` nodes.

        >>> backbone.impact(failed_nodes=["London"])
        Impact(cut_off=Harmed(count=2, nodes=['Dublin', 'Cork']))
        """
        body = {**self._nodes(sources=sources), **given(limit=limit), **self._names.what_if(what_if)}
        return _replies.impact(self._backend.ask("impact", body), self._names)

    def rank(
        self,
        by: Literal["cut_off", "stranded", "supply", "distance"] | None = None,
        *,
        top: int | None = None,
        singles: Literal["all", "nodes", "links", "none"] = "all",
        doubles: Literal["all", "nodes", "links"] | None = None,
        link_groups: str | None = None,
        node_groups: str | None = None,
        candidate_nodes: Nodes | None = None,
        candidate_links: Links = (),
        pairs: Iterable[Sequence[Node]] = (),
        sources: Nodes | None = None,
        progress: Progress = False,
        **what_if: Unpack[WhatIf],
    ) -> Ranking:
        """The `top` outages, by default 10, that would do most harm: an N-1 and N-2 contingency analysis.

        Args:
            by: The harm. By default `cut_off`, and with `pairs` `distance`.
            singles: What fails one at a time.
            doubles: What fails two at a time. A pair is listed only if it does more harm than its members together.
            link_groups: A link attribute, each of whose values is one outage of all that have it.
            node_groups: The same for nodes.
            candidate_nodes: Every two of these and of `candidate_links` fail together too.
            pairs: For `distance`, the start and the end of each path that counts.
            sources: For `supply`, sources beside the graph's own.

        >>> valley.rank(by="supply", singles="links", top=2)
        failed_nodes  failed_links   link_ids  lost_load
        []            [('6', '7')]   ['8']     18.5
        []            [('4', '10')]  ['12']    9
        12 outages tried, of which 3 did harm
        """
        names = self._names
        body = {
            **given(by=by, top=top, singles=singles, doubles=doubles, link_groups=link_groups, node_groups=node_groups),
            **self._nodes(candidate_nodes=candidate_nodes, sources=sources),
            "candidate_links": names.links("candidate_links", candidate_links),
            "pairs": [names.nodes("pairs", pair) for pair in items_of("pairs", pairs)],
            **names.what_if(what_if),
        }
        with watched(progress, "ranking") as report:
            return _replies.ranking(self._backend.ask("rank", body, report), names)

    def cut(self, start: Node, end: Node, *, of: Literal["nodes", "links"] = "nodes", **what_if: Unpack[WhatIf]) -> Cut:
        """As many paths as share no node, or no link, and a smallest set of those that parts the ends.

        >>> backbone.cut("Cork", "Paris").cut
        ['Dublin']
        """
        return _replies.cut(self._backend.ask("cut", {**self._ends(start, end, what_if), "of": of}), self._names, of)

    def check(self, formula: str, /, *, limit: int | None = None, **keywords: Any) -> Check:
        """A formula's value on the whole graph, with no labels. Keywords give its variables and the failures.

        For the node variables that are not given, it lists what satisfies it: all nodes, or 100 tuples, or `limit`.

        >>> backbone.check("count(z: adj(x, z)) = 1", failed_nodes=["Cork"]).nodes
        ['Dublin', 'Lisbon', 'Rome', 'Oslo']
        """
        body = {"formula": formula, **given(limit=limit), **self._names.variables(keywords)}
        return _replies.check(self._backend.ask("check", body), self._names)

    def solve(
        self,
        problem: Literal["independent-set", "vertex-cover", "dominating-set", "coloring"] | None = None,
        *,
        formula: str | None = None,
        minimize: str | None = None,
        maximize: str | None = None,
        by: str | None = None,
        **keywords: Any,
    ) -> Solution:
        """The exact optimum of a `problem`, or the best set that satisfies a `formula`.

        `minimize` or `maximize` names that set, and with `by` a node counts as that attribute. Keywords give the
        other variables and the failures.

        >>> backbone.solve("dominating-set").value
        6
        >>> backbone.solve(formula="forall z: exists d: d in D and distance(d, z) <= 900", minimize="D").value
        4
        """
        body = given(problem=problem, formula=formula, minimize=minimize, maximize=maximize, by=by)
        return _replies.solution(self._backend.ask("solve", body | self._names.variables(keywords)), self._names)

    def formula(
        self,
        text: str | None = None,
        *,
        name: str | None = None,
        cover: Literal["auto", "whole", "balls", "neighborhood", "layers", "coloring"] | None = None,
        failures: bool | None = None,
        max_label_bytes: int | None = None,
        progress: Progress = False,
    ) -> Formula:
        """A function that answers the formula `text` from labels. They are built now, unless the network has them.

        The labeling stays with the network under its `name`, follows edits, and is saved in bundles. A `name`
        alone finds one that is there. With `failures=False` the labels are shorter, and refuse failures.

        >>> degree = backbone.formula("count(z: adj(x, z))")
        >>> degree(x="Dublin"), degree(x="Dublin", failed_nodes=["Cork"])
        (2, 1)
        """
        built = self._backend.labelings()
        if text is None:
            if name is None or name not in built:
                cause = "give a formula's text or name" if name is None else f"there is no labeling `{name}`"
                raise Error("not_found", f"{cause}; the network has {', '.join(built) or 'none'}")
            return Formula(self, name)
        options = given(cover=cover, failures=failures, max_label_bytes=max_label_bytes)
        request = {"scheme": "formula", "formula": text, **options}
        usual = "formula-" + hashlib.sha256(to_json(request).encode()).hexdigest()[:NAME_DIGITS]
        for known, labeling in built.items():
            is_same = labeling.get("formula") == text and labeling.get("failures", True) and not options
            if name in (None, known) and (known == usual or is_same):
                return Formula(self, known)
        with watched(progress, "building") as report:
            self._backend.build(name or usual, request, report)
        return Formula(self, name or usual)


class Formula:
    """A formula's labeling, as a function. `Scenario.formula` makes one.

    Attributes:
        name: That of its labeling.
    """

    def __init__(self, scenario: Scenario, name: str) -> None:
        self._scenario, self.name = scenario, name

    def __repr__(self) -> str:
        return f"<lacuna.Formula: {self.name}>"

    def __call__(self, /, **keywords: Any) -> bool | int | float:
        """Its truth, or a term's value. Keywords give the failures and its variables: a node each, or a list for a set.

        >>> served = backbone.formula("exists d: d in S and adj(x, d)")
        >>> served(x="Cork", S=["Dublin", "Paris"]), served(x="Cork", S=["Dublin"], failed_nodes=["Dublin"])
        (True, False)
        """
        scenario = self._scenario
        value = None if scenario._quick is None else scenario._quick.query(self.name, keywords)
        if value is None:
            value = scenario._backend.ask("query", {"labeling": self.name, **scenario._names.variables(keywords)})[
                "value"
            ]
        return value

    def remove(self) -> None:
        """Frees its labels, so that edits no longer have to keep them up to date.

        >>> backbone.formula("adj(x, y)", name="linked").remove()
        >>> backbone.labelings
        ['adjacency', 'connectivity', 'distance']
        """
        self._scenario._backend.remove_labeling(self.name)
