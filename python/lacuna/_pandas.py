"""Reads data frames."""

import csv
import io
import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._errors import bad_request
from ._types import Json
from ._upload import Upload, lines, parameters
from ._values import plain


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "iloc")


def _values(column: Any, convert: Callable[[Any], Any]) -> list[Any]:
    # `tolist` would widen a float32, and so give it digits that nobody wrote.
    return [convert(value) for value in (column.to_numpy() if column.dtype == np.float32 else column.tolist())]


def columns_of(field: str, frame: Any, convert: Callable[[Any], Any] = plain) -> dict[str, list[Any]]:
    """By name. The levels of the index that have a name come first."""
    if not is_frame(frame):
        raise bad_request(field, f"expected a data frame, but found {type(frame).__name__}")
    names = [str(name) for name in frame.columns]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise bad_request(field, f"there are two columns `{repeated[0]}`")
    levels = [name for name in frame.index.names if name is not None and str(name) not in names]
    columns = {str(name): _values(frame.index.get_level_values(name), convert) for name in levels}
    return columns | {name: _values(frame.iloc[:, place], convert) for place, name in enumerate(names)}


def rows_of(columns: Mapping[str, list[Any]]) -> list[Json]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def table_file(columns: Mapping[str, list[Any]]) -> bytes:
    """Text is quoted, so that none is taken for a comment, and a list is JSON."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(columns)
    for row in zip(*columns.values(), strict=True):
        writer.writerow(json.dumps(cell) if isinstance(cell, bool | list | dict) else cell for cell in row)
    return text.getvalue().encode(errors="backslashreplace")


def _node_table(nodes: Any, options: Json) -> bytes:
    columns = columns_of("nodes", nodes)
    if nodes.index.name is not None and "id" not in columns:
        options.setdefault("node_id", str(nodes.index.name))
    # As `to_csv` writes it: the engine takes an index without a name for the ids where no column holds them.
    return table_file({"": _values(nodes.index, plain), **columns} if nodes.index.names == [None] else columns)


def of_pandas(links: Any, nodes: Any, given: Mapping[str, Any]) -> Upload:
    options, columns = parameters(given), columns_of("links", links)
    if not len(links):
        raise bad_request("links", "the data frame has no rows")
    if options.get("link_id") == "index":
        columns.setdefault("index", _values(links.index, plain))
    # A table's empty weight is an error, where a record without one would weigh 1.
    for name in columns:
        if name.lower() == options.get("weight", "weight").lower():
            columns[name] = ["" if weight is None else weight for weight in columns[name]]
    node_table = None if nodes is None else _node_table(nodes, options)
    labels = links.index.tolist()
    return Upload(
        f"[{lines(rows_of(columns))}]".encode(),
        node_table,
        {**options, "format": "json"},
        describe_line=lambda line: f"row {labels[min(line, len(labels)) - 1]!r}",
    )
