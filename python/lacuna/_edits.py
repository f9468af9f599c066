"""An edit's lists and tables, with ids in the place of the caller's own nodes and links."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from typing import Any

from ._errors import Error
from ._names import Names, items_of
from ._pandas import columns_of, is_frame, table_file
from ._types import Json
from ._upload import read_file
from ._values import plain

# The usual names, those of OSMnx, and those of NetworkX.
END_COLUMNS = (("from", "to"), ("u", "v"), ("source", "target"))


class Edit:
    """The JSON of an edit. New links get their names only once it is made, so that a refusal renames none."""

    def __init__(self, names: Names, lists: Mapping[str, Any]) -> None:
        self._names = names
        self._new_links: dict[tuple[Hashable, ...], str] = {}
        convert = {
            "add_nodes": self._new_node,
            "add_links": self._new_link,
            "set_nodes": lambda field, item: names.node(field, names.record(field, item)),
            "set_links": lambda field, item: names.link(field, names.record(field, item)),
            "remove_links": names.link,
            "remove_nodes": names.node,
        }
        self.body: Json = {
            name: [convert[name](f"{name}[{place}]", item) for place, item in enumerate(items_of(name, items))]
            for name, items in lists.items()
        }

    @contextmanager
    def naming_new_links(self) -> Iterator[None]:
        """Surrounds making the edit."""
        try:
            yield
        except Error as error:
            for name, link_id in self._new_links.items():
                if f"a link `{link_id}` already" in error.detail:
                    cause = f"there is a link {name!r} already; `set_links` changes it, and a second one needs an `id`"
                    raise Error(error.code, f"{error.field}: {cause}", error.field) from None
            raise
        for name, link_id in self._new_links.items():
            self._names.add_link(name, link_id)

    def _new_node(self, field: str, item: Any) -> Any:
        record = self._names.record(field, item if isinstance(item, Mapping) else {"id": item})
        if isinstance(record.get("id"), Hashable) and "id" in record:
            self._names.add_node(record["id"])
        return self._names.node(field, record)

    def _new_link(self, field: str, item: Any) -> Any:
        names, record = self._names, self._names.record(field, item)
        ends, name = (item.get("from"), item.get("to")), item.get("id")
        if name is None and names.link_ids and not any(isinstance(end, dict) for end in ends):
            name = self._free_name(ends) if names.has_keys else ends
        if not (isinstance(name, tuple) and names.link_ids):
            return record if name is None else names.link(field, record)
        # A name that is known keeps its id, which the engine refuses unless that link has been removed.
        known = (names.link_ids.get(it) or self._new_links.get(it) for it in names.spellings(name))
        self._new_links[name] = link_id = next(filter(None, known), None) or names.free_link_id(name)
        return {**record, "id": link_id}

    def _free_name(self, ends: tuple[Any, Any]) -> tuple[Hashable, ...]:
        """With the least key that is free, as NetworkX would choose."""
        free = (name for key in count() if (name := (*ends, key)) not in self._names.link_ids)
        return next(name for name in free if self._new_links.keys().isdisjoint(self._names.spellings(name)))


def _name_links(columns: dict[str, list[Any]], names: Names) -> None:
    """Turns the columns for the ends into `from` and `to`; or, with a multigraph's `key`, into `id`."""
    ends = next((pair for pair in END_COLUMNS if columns.keys() >= set(pair)), None)
    if ends is None:
        return
    columns["from"], columns["to"] = (columns.pop(end) for end in ends)
    if names.has_keys and "key" in columns:
        columns["id"] = list(zip(columns.pop("from"), columns.pop("to"), columns.pop("key"), strict=True))


def weights_file(table: Any, names: Names) -> bytes:
    if not is_frame(table):
        return read_file(table)

    def cell(column: str, value: Any) -> Any:
        if column in ("from", "to"):
            return names.node(column, value)
        return names.link_id(column, value) if column == "id" else plain(value)

    columns = columns_of("table", table, lambda value: value)
    _name_links(columns, names)
    if names.weight_name in columns:
        columns["weight"] = columns.pop(names.weight_name)
    links = columns.get("id") or list(zip(columns.get("from", ()), columns.get("to", ()), strict=False))
    loops = {row for row, link in enumerate(links) if names.is_loop(link)}
    kept = [row for row in range(len(table)) if row not in loops]
    return table_file({name: [cell(name, values[row]) for row in kept] for name, values in columns.items()})


def relation_file(table: Any, names: Names) -> bytes:
    if not is_frame(table):
        return read_file(table)
    columns = columns_of("table", table.reset_index(drop=True), lambda value: value)
    return table_file({name: names.nodes(name, values) for name, values in columns.items()})
