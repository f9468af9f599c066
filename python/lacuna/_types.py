"""The types of arguments."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

Json: TypeAlias = dict[str, Any]
Floats: TypeAlias = NDArray[np.float64]
FilePath: TypeAlias = str | PathLike[str]

Node: TypeAlias = Hashable | Mapping[str, Any]
"""A node's id, the caller's own node, or a place such as `{"lat": 43.7, "lon": 7.4}`."""

Nodes: TypeAlias = Iterable[Node]
"""Nodes, and selectors such as `{"where": "zone = 1"}`."""

Links: TypeAlias = Iterable[Sequence[Node] | Mapping[str, Any]]
"""Pairs of nodes, a multigraph's `(u, v, key)`, `{"id": …}` and selectors."""

Report: TypeAlias = Callable[[str, float], object]
"""It is called about 20 times a second with the phase of the work, and the share of that which is done."""

Progress: TypeAlias = bool | Report
"""True shows a bar on standard error."""


class WhatIf(TypedDict, total=False):
    """The keywords that every question takes.

    Attributes:
        failed_nodes: Nodes, places and selectors.
        failed_links: A pair fails all links between two nodes, in both directions. `{"id": …}` or a multigraph's
            `(u, v, key)` fails one link, and a selector all that it matches.
        changed_links: Each is `{"from": …, "to": …, "weight": …}`. It adds a link or sets its weight; with
            None it removes it, and with `"one_way": True` the other direction stays.
        scenario: The name of a scenario that a server has stored.
        snap_metres: How far a place may be from its node; 1,000 by default.
        snap_connected: Whether a place stands only for a node of the largest component.
    """

    failed_nodes: Nodes
    failed_links: Links
    changed_links: Iterable[Mapping[str, Any]]
    scenario: str
    snap_metres: float
    snap_connected: bool


class ReadOptions(TypedDict, total=False):
    """How to read a graph: the parameters of an upload, which docs/formats.md describes.

    Attributes:
        weight: The link attribute that holds weights. With None or "none", each link weighs 1.
        sources: A test that picks the nodes that supply the rest, such as 'role = "plant"'.
        load: The node attribute that holds loads.
        labelings: Those of "adjacency", "connectivity" and "distance" to build; by default all.
    """

    format: str
    directed: bool
    weight: str | None
    unit: str
    header: bool
    ignore: str | Sequence[str]
    decimal: Literal["point", "comma"]
    id: str
    source: str | int
    target: str | int
    node_id: str
    sheet: str
    link_id: str
    parallel: Literal["keep", "merge"]
    sources: str
    load: str
    labelings: str | Sequence[str]
    max_label_bytes: int
