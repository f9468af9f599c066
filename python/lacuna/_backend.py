"""What a network in this process and a graph on a server have in common."""

from __future__ import annotations

from typing import ClassVar, Protocol

from ._names import Names
from ._native import Quick
from ._types import FilePath, Floats, Json, Report


class Backend(Protocol):
    """A graph under a scenario. Requests and replies are the JSON of the HTTP API."""

    band_cells: ClassVar[int]
    """How many distances to ask of `matrix` at a time."""

    def quick(self, names: Names) -> Quick | None:
        """What answers the commonest questions without JSON, if anything does."""

    def describe(self) -> Json:
        """`nodes`, `links`, `directed` and `weight_unit`."""

    def warnings(self) -> list[str]: ...

    def labelings(self) -> dict[str, Json]:
        """The name of each that is ready, with its `formula` and `failures` if those are known."""

    def scenario(self, what_if: Json) -> Backend:
        """The same graph, under these failures too. They are checked."""

    def ask(self, route: str, body: Json, report: Report | None = None) -> Json: ...

    def distances(self, body: Json, report: Report | None) -> Floats:
        """One for each pair of the lists `from` and `to`."""

    def matrix(self, body: Json, report: Report | None) -> Floats: ...

    def listing(self, kind: str, query: Json) -> list[Json]:
        """All the `nodes` or `links` that the query asks for."""

    def build(self, name: str, request: Json, report: Report | None) -> None: ...

    def remove_labeling(self, name: str) -> None: ...

    def edit(self, edit: Json | bytes, report: Report | None) -> list[str]:
        """Bytes are a table of weights. Gives the edit's warnings."""

    def set_relation(self, name: str, table: bytes | None) -> None: ...

    def save(self, path: FilePath) -> None: ...
