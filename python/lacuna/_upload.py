"""A graph as the files that the engine and a server read."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from ._errors import Error, bad_request
from ._names import Names
from ._types import FilePath, Json, ReadOptions

# The fields for a link's ends in node-link JSON. The usual names could be those of attributes.
FROM, TO = "_from", "_to"


@dataclass
class Upload:
    """`describe_line` says what a line of `links` stands for, where the caller has never seen that file."""

    links: bytes
    nodes: bytes | None
    options: Json
    names: Names = field(default_factory=Names)
    describe_line: Callable[[int], str] | None = None
    warnings: list[str] = field(default_factory=list)

    def reworded(self, message: str) -> str:
        """With the caller's row, node or edge in the place of each line's number."""
        describe = self.describe_line
        if describe is None or "node table" in message:
            return message
        # What stands in backticks is the caller's own text.
        return re.sub(r"`[^`]*`|\bline (\d+)", lambda found: describe(int(found[1])) if found[1] else found[0], message)

    @contextmanager
    def rewording(self) -> Iterator[None]:
        try:
            yield
        except Error as error:
            raise Error(error.code, self.reworded(error.detail), error.field) from None


def parameters(options: Mapping[str, Any]) -> Json:
    """Options as an upload's parameters, in which a list is text with commas."""
    fields = {}
    for name, value in options.items():
        if name not in ReadOptions.__annotations__:
            raise bad_request(name, f"there is no such option; there are {', '.join(ReadOptions.__annotations__)}")
        if isinstance(value, list | tuple | set):
            value = ",".join(map(str, value)) or "none"
        if name == "weight" and value is None:
            value = "none"
        if value is not None:
            fields[name] = value if name in ("directed", "header", "max_label_bytes") else str(value)
    return fields


def of_files(path: FilePath, nodes: FilePath | None, options: Mapping[str, Any]) -> Upload:
    fields = parameters(options)
    return Upload(read_file(path), None if nodes is None else read_file(nodes), fields)


def read_file(path: FilePath) -> bytes:
    if not isinstance(path, str | PathLike):
        raise TypeError(
            f"expected a file's path, or where a table will do a data frame, but found {type(path).__name__}"
        )
    return Path(path).expanduser().read_bytes()


def lines(records: Iterable[Json]) -> str:
    """One to a line, so that an error's line tells the record."""
    return ",\n".join(map(json.JSONEncoder(separators=(",", ":")).encode, records))


def node_link(nodes: list[Json], links: list[Json], directed: bool, options: Json, names: Names) -> Upload:
    """Each of the `nodes` has an `id`, and each of the `links` has `FROM`, `TO` and the field `options["link_id"]`."""

    def describe_line(line: int) -> str:
        if 0 < line <= len(nodes):
            return f"node {names.own_node(nodes[line - 1]['id'])!r}"
        link = links[line - 1 - len(nodes)] if 0 < line - len(nodes) <= len(links) else {}
        return f"link {names.own_links([str(link.get(options['link_id']))])[0]!r}" if link else "the graph"

    text = f'{{"directed":{json.dumps(directed)},"nodes":[{lines(nodes)}],\n"links":[{lines(links)}]}}'
    fixed = {"format": "json", "source": FROM, "target": TO}
    if not links:
        # The engine refuses the name of an attribute that no link has.
        options = {name: value for name, value in options.items() if name not in ("link_id", "weight")}
    return Upload(text.encode(), None, {"parallel": "keep", **options, **fixed}, names, describe_line)
