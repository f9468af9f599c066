"""From the caller's nodes and links to the engine's ids, and back."""

from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from ._errors import Error, bad_request
from ._types import Json, WhatIf
from ._values import attributes, plain

WHAT_IF = tuple(WhatIf.__annotations__)
TRUTHS = (bool, np.bool_)


def items_of(field: str, items: Any) -> Iterable[Any]:
    """Refuses what would be read letter by letter, key by key or column by column."""
    if isinstance(items, str | bytes | dict) or not isinstance(items, Iterable):
        raise bad_request(field, f"expected a list, such as [{items!r:.60}]")
    if hasattr(items, "columns"):
        raise bad_request(field, "expected a list, but found a data frame; give one column, or its rows as a list")
    return items


def _free_id(name: object, taken: Container[str]) -> str:
    """An id that reads as `name` in a message."""
    text = str(plain(name) if isinstance(name, np.generic) else name)
    if not (text and text.isprintable() and text == text.strip()) or text in taken:
        text = ascii(name)
    if text not in taken:
        return text
    return next(numbered for number in count(2) if (numbered := f"{text} ({number})") not in taken)


def _advice(value: object) -> str:
    """What the caller may have meant by something that is no node."""
    if isinstance(value, TRUTHS):
        return "; in the place of a mask, give the nodes that it picks"
    is_pair = isinstance(value, tuple) and len(value) == 2 and all(isinstance(part, float) for part in value)
    if is_pair or hasattr(value, "__geo_interface__"):
        return "; a place is {'lat': …, 'lon': …}, and an area {'within': …}"
    return ""


class Names:
    """By default nodes and links go by their ids. Those of NetworkX and pandapower keep the caller's own objects."""

    def __init__(self, nodes: Iterable[Hashable] | None = None, *, directed: bool = False, keys: bool = False) -> None:
        self.has_keys, self._directed = keys, directed
        self.node_ids: dict[Hashable, str] | None = None if nodes is None else {}
        self.link_ids: dict[Hashable, str] = {}
        # The names of the loops, which the engine drops, and their pairs of ends.
        self.loops: set[Hashable] = set()
        # What the caller calls the weights, where the engine has another name for them.
        self.weight_name: str | None = None
        self._nodes: dict[str, Hashable] = {}
        self._links: dict[str, Hashable] = {}
        # Strings come first, so that the node "1" has that id though there is a node 1.
        for node in sorted(nodes or (), key=lambda node: not isinstance(node, str)):
            self.add_node(node)

    def add_node(self, node: Hashable) -> None:
        if self.node_ids is not None and node not in self.node_ids:
            self.node_ids[node] = node_id = _free_id(node, self._nodes)
            self._nodes[node_id] = node

    def spellings(self, name: tuple[Hashable, ...]) -> list[tuple[Hashable, ...]]:
        """A link's name is its ends, and a multigraph's key. Without directions the ends may change places."""
        return [name] if self._directed else [name, (*name[1::-1], *name[2:])]

    def add_link(self, name: tuple[Hashable, ...], link_id: str) -> None:
        for spelling in self.spellings(name):
            self.link_ids[spelling] = link_id
        self._links[link_id] = name
        if name[0] == name[1]:
            self.loops.update([name, name[:2]])

    def is_loop(self, link: Any) -> bool:
        """Whether it names a loop of the caller's graph. No path takes one, so it may fail or change to no effect."""
        name = link.get("id") if isinstance(link, dict) else link
        try:
            return isinstance(name, tuple | list) and tuple(name) in self.loops
        except TypeError:
            return False

    def free_link_id(self, name: Hashable) -> str:
        return _free_id(name, self._links)

    def own_node(self, node_id: str) -> Any:
        return self._nodes.get(node_id, node_id)

    def own_nodes(self, node_ids: list[str]) -> list[Any]:
        return list(map(self._nodes.get, node_ids, node_ids)) if self._nodes else node_ids

    def own_links(self, link_ids: list[str]) -> list[Any]:
        return list(map(self._links.get, link_ids, link_ids)) if self._links else link_ids

    def node(self, field: str, node: Any) -> Any:
        """A node's id, or the JSON of a place or a selector."""
        if isinstance(node, dict):
            return {**node, "id": self.node(field, node["id"])} if "id" in node else node
        if self.node_ids is None:
            return self._id(field, node, "a node's id")
        try:
            node_id = self.node_ids.get(node)
        except TypeError:
            raise bad_request(field, f"{node!r:.80} is not a node, since it cannot be hashed") from None
        # A dict takes `True` for 1.
        if node_id and (not isinstance(node, TRUTHS) or isinstance(self._nodes[node_id], TRUTHS)):
            return node_id
        twin = self._nodes.get(str(node))
        if advice := _advice(node) if twin is None else f"; there is a node {twin!r:.80}":
            raise Error("unknown_node", f"{field}: there is no node {node!r:.80}{advice}", field)
        # The engine says that an id which no node has is unknown, with its place in the list.
        return _free_id(node, self._nodes)

    @staticmethod
    def _id(field: str, value: Any, expected: str) -> str:
        if isinstance(value, str):
            return value
        if isinstance(value, int | float | np.number) and type(number := plain(value)) is int:
            return str(number)
        cause = f"expected {expected}, which is text or an integer, but found {value!r:.80}"
        raise bad_request(field, cause + _advice(value))

    def nodes(self, field: str, nodes: Any) -> list[Any]:
        items = nodes.tolist() if isinstance(nodes, np.ndarray) else nodes
        if isinstance(nodes, np.ndarray) and nodes.ndim == 2:
            items = map(tuple, items)
        return [self.node(field, node) for node in items_of(field, items)]

    def link_id(self, field: str, link: Any) -> str:
        if not (isinstance(link, tuple) and self.link_ids):
            return self._id(field, link, "a link's id")
        try:
            return self.link_ids[link]
        except (KeyError, TypeError):
            raise Error("unknown_link", f"{field}: there is no link {link!r:.80}", field) from None

    def link(self, field: str, link: Any) -> Any:
        """The JSON of a pair, of one link, or of a selector."""
        if isinstance(link, dict):
            return {**link, "id": self.link_id(field, link["id"])} if "id" in link else link
        if isinstance(link, str | bytes) or not isinstance(link, Sequence | np.ndarray):
            raise bad_request(field, f"expected a pair of nodes, or one link as {{'id': {link!r:.60}}}")
        if len(link) == 3 and self.has_keys:
            return {"id": self.link_id(field, tuple(link))}
        return self.nodes(field, link)

    def links(self, field: str, links: Any) -> list[Any]:
        items = enumerate(items_of(field, links))
        return [self.link(f"{field}[{place}]", link) for place, link in items if not self.is_loop(link)]

    def record(self, field: str, record: Any) -> Json:
        """An item of an edit or a change, with ids for its ends, and plain attributes."""
        if not isinstance(record, Mapping):
            raise bad_request(field, f"expected a dict, but found {record!r:.80}")
        fields = {key: self.node(field, value) if key in ("from", "to") else value for key, value in record.items()}
        if isinstance(fields.get("attributes"), Mapping):
            fields["attributes"] = attributes(fields["attributes"])
        return fields

    def what_if(self, keywords: Mapping[str, Any]) -> Json:
        """The JSON of a question's failures. A keyword that is None is as if it were not given."""
        fields = {}
        for name, value in keywords.items():
            if name not in WHAT_IF:
                raise bad_request(name, f"there is no such keyword; every question takes {', '.join(WHAT_IF)}")
            if value is None:
                continue
            if name == "failed_nodes":
                value = self.nodes(name, value)
            elif name == "failed_links":
                value = self.links(name, value)
            elif name == "changed_links":
                value = [self.record(name, change) for change in items_of(name, value)]
            fields[name] = value
        return fields

    def variables(self, keywords: Mapping[str, Any]) -> Json:
        """The same where the other keywords are a formula's variables. A set's name starts in upper case."""
        fields = self.what_if({name: value for name, value in keywords.items() if name in WHAT_IF})
        for name, value in keywords.items():
            if name[:1].isupper():
                fields.setdefault("sets", {})[name] = self.nodes(name, value)
            elif name not in WHAT_IF:
                if isinstance(value, list | set):
                    cause = "this is neither a failure's keyword nor a set, whose name starts in upper case"
                    raise bad_request(name, cause)
                fields.setdefault("args", {})[name] = self.node(name, value)
        return fields
