"""What questions give back."""

from __future__ import annotations

import builtins
import dataclasses
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

SHOWN_ROWS = 20
CELL_WIDTH = 48

_SHORT = reprlib.Repr()
_SHORT.maxlist, _SHORT.maxdict, _SHORT.maxlevel, _SHORT.maxstring, _SHORT.maxother = 10, 6, 3, 60, 200


class Result:
    """It prints on one line, without what was not asked for, and with long lists cut short."""

    __slots__ = ()

    def __repr__(self: Any) -> str:
        fields = ((field, getattr(self, field.name)) for field in dataclasses.fields(self))
        shown = (
            f"{field.name}={_SHORT.repr(list(value) if isinstance(value, Table) else value)}"
            for field, value in fields
            if field.repr and (value is not None or field.default is not None)
        )
        return f"{type(self).__name__}({', '.join(shown)})"


def _cell(value: object) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else "" if value is None else " ".join(str(value).split())
    return text if len(text) <= CELL_WIDTH else text[: CELL_WIDTH - 1] + "…"


class Table(list[dict[str, Any]]):
    """A list of dicts that prints as a table. `pandas.DataFrame(table)` makes a data frame of it."""

    def __repr__(self) -> str:
        shown = self[:SHOWN_ROWS]
        names = list(dict.fromkeys(name for row in shown for name in row))
        rows = [names, *([_cell(row.get(name)) for name in names] for row in shown)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows] if self else ["no rows"]
        if len(self) > SHOWN_ROWS:
            lines.append(f"… and {len(self) - SHOWN_ROWS:,} more")
        return "\n".join(lines)


class Ranking(Table):
    """Outages, the worst first. Each has `failed_nodes`, `failed_links`, `link_ids`, its harm, and any `group`.

    Attributes:
        tried: How many outages were covered.
        harmful: How many of them do harm. No other is listed.
    """

    def __init__(self, rows: Iterable[dict[str, Any]] = (), tried: int = 0, harmful: int = 0) -> None:
        super().__init__(rows)
        self.tried, self.harmful = tried, harmful

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self.tried:,} outages tried, of which {self.harmful:,} did harm"


@dataclass(slots=True, repr=False)
class Route(Result):
    """A shortest path.

    Attributes:
        distance: The sum of its weights.
        nodes: From its start to its end.
        links: Their ids, or NetworkX's names for them. A bundle of version 1 has none.
        seconds: With `steps` or `geojson`, the sum of the attribute `seconds`, if all its links have that.
        steps: If asked for, a row for each street or link, with its `name`, `distance` and `seconds`.
        geojson: If asked for, a Feature with its line.
    """

    distance: float
    nodes: list[Any]
    links: list[Any] | None = None
    seconds: float | None = None
    steps: Table | None = dataclasses.field(default=None, repr=False)
    geojson: dict[str, Any] | None = dataclasses.field(default=None, repr=False)


@dataclass(slots=True, repr=False)
class Component(Result):
    """A node's component: its number, from 0 in the order in which the asked nodes meet them, and its size."""

    component: int
    size: int


@dataclass(slots=True, repr=False)
class Connectivity(Result):
    """The components that survive, whichever way the links lead.

    Attributes:
        components: How many there are.
        largest: How many nodes the largest has.
        nodes: The component of each node that was asked about; None for one that has failed.
        cut_off: If asked for, the nodes outside the largest, up to 10,000.
        cut_off_count: How many those are, with no limit.
    """

    components: int
    largest: int
    nodes: list[Component | None] | None = None
    cut_off: list[Any] | None = None
    cut_off_count: int | None = None


@dataclass(slots=True, repr=False)
class Supply(Result):
    """What has no way from a surviving source.

    Attributes:
        unsupplied: How many surviving nodes have none.
        unsupplied_load: Their load.
        failed_load: The load of the failed nodes.
        supplied: For each node that was asked about, whether it has supply; None for one that has failed.
        list: If asked for, the nodes without supply, up to 10,000.
    """

    unsupplied: int
    unsupplied_load: float
    failed_load: float
    supplied: builtins.list[bool | None] | None = None
    list: builtins.list[Any] | None = None


@dataclass(slots=True, repr=False)
class Harmed(Result):
    """How many nodes are harmed, and the first of them, up to the question's `limit`."""

    count: int
    nodes: list[Any]


@dataclass(slots=True, repr=False)
class Impact(Result):
    """What the failures have changed.

    Attributes:
        cut_off: The nodes outside the largest remaining piece of the component that they were in.
        stranded: In a directed graph, those that are left with no way in or no way out.
        unsupplied: If there are sources, the nodes that had supply and have lost it.
        lost_load: Their load, and that of the failed nodes that had supply.
    """

    cut_off: Harmed
    stranded: Harmed | None = None
    unsupplied: Harmed | None = None
    lost_load: float | None = None


@dataclass(slots=True, repr=False)
class Cut(Result):
    """As many disjoint `paths` as there are, and a `cut` of as many nodes or links that leaves none."""

    paths: list[list[Any]]
    cut: list[Any]


@dataclass(slots=True, repr=False)
class Check(Result):
    """What a formula says of the whole graph. It is true if it holds, or if something satisfies it.

    Attributes:
        value: Its value, if no variable was left free.
        nodes: If one was, the nodes that satisfy it.
        tuples: If several were, a row for each way to satisfy it.
        truncated: True if the limit has left some out.
    """

    value: bool | int | float | None = None
    nodes: list[Any] | None = None
    tuples: Table | None = None
    truncated: bool | None = None

    def __bool__(self) -> bool:
        return bool(self.value or self.nodes or self.tuples or self.truncated)


@dataclass(slots=True, repr=False)
class Solution(Result):
    """An exact optimum.

    Attributes:
        value: The size of the set, what its members count as, or the number of colours. None if no set will do.
        nodes: A best set.
        colors: For a colouring, each node's colour from 0.
    """

    value: int | float | None
    nodes: list[Any] | None = None
    colors: dict[Any, int] | None = None
