"""A network in this process."""

from __future__ import annotations

import json
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ._errors import Error, bad_request
from ._names import Names
from ._native import Engine, Quick
from ._types import FilePath, Floats, Json, Report
from ._upload import Upload
from ._values import given, to_json

USUAL_LABELINGS = ("adjacency", "connectivity", "distance")


@dataclass
class Notes:
    """What a server would keep in a graph's document. The keys are the names of labelings."""

    warnings: list[str]
    requests: dict[str, Json] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)


class Local:
    """A `Backend` on the compiled engine."""

    band_cells: ClassVar[int] = 1 << 23

    def __init__(self, engine: Engine, notes: Notes) -> None:
        self._engine = self._whole = engine
        self._notes, self._changing = notes, threading.Lock()
        # For a scenario, what it was made from, and its failures.
        self._origin: tuple[Local, Json] | None = None

    @classmethod
    def _from_snapshot(cls, snapshot: bytes, notes: Notes) -> Local:
        return cls(Engine.from_snapshot(snapshot), notes)

    def __reduce__(self) -> tuple[Any, ...]:
        """A network and the scenarios that are pickled with it share one copy."""
        if self._origin:
            return Local.scenario, self._origin
        return Local._from_snapshot, (self._whole.snapshot(), self._notes)

    @classmethod
    def read(cls, upload: Upload, report: Report | None) -> Local:
        """As on a server, a usual labeling that is over budget is refused, and the others still answer."""
        options = dict(upload.options)
        listed, limit = options.pop("labelings", ",".join(USUAL_LABELINGS)), options.pop("max_label_bytes", None)
        names = [] if listed == "none" else [name.strip() for name in listed.split(",")]
        if unknown := [name for name in names if name not in USUAL_LABELINGS]:
            raise bad_request("labelings", f"`{unknown[0]}` is not one of {', '.join(USUAL_LABELINGS)}")
        engine = Engine.read(upload.links, upload.nodes, to_json(options), report)
        local = cls(engine, Notes([*upload.warnings, *map(upload.reworded, engine.warnings())]))
        if engine.labelings():
            return local
        requests = [(name, to_json(given(scheme=name, max_label_bytes=limit))) for name in names]
        # Together they share work. Only if that is refused is each tried alone.
        if local._refusal(requests, report):
            local._notes.refusals = {one[0]: why for one in requests if (why := local._refusal([one], report))}
        return local

    def _refusal(self, requests: list[tuple[str, str]], report: Report | None) -> str | None:
        try:
            self._engine.build(requests, report)
        except Error as error:
            if error.code != "over_budget":
                raise
            return error.detail
        return None

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """Says why a labeling is missing, if it was refused."""
        try:
            yield
        except Error as error:
            for name, why in self._notes.refusals.items():
                if error.code == "not_found" and f"no labeling `{name}`" in error.detail:
                    raise Error("not_ready", f"the labeling `{name}` was refused: {why}") from None
            raise

    def quick(self, names: Names) -> Quick:
        return Quick(self._engine, names.node_ids, names.link_ids)

    def describe(self) -> Json:
        return dict(json.loads(self._engine.describe()))

    def warnings(self) -> list[str]:
        refusals = self._notes.refusals.items()
        return [*self._notes.warnings, *(f"the labeling `{name}` was refused: {why}" for name, why in refusals)]

    def labelings(self) -> dict[str, Json]:
        return {name: self._notes.requests.get(name, {}) for name in self._engine.labelings()}

    def scenario(self, what_if: Json) -> Local:
        body = to_json(what_if)
        scenario = object.__new__(Local)
        vars(scenario).update(vars(self), _engine=self._engine.scenario(body), _origin=(self, json.loads(body)))
        return scenario

    def ask(self, route: str, body: Json, report: Report | None = None) -> Any:
        with self._explaining():
            return json.loads(self._engine.ask(route, to_json(body), report))

    def distances(self, body: Json, report: Report | None) -> Floats:
        with self._explaining():
            return np.frombuffer(self._engine.distances(to_json(body), report))

    def matrix(self, body: Json, report: Report | None) -> Floats:
        with self._explaining():
            cells, rows = self._engine.matrix(to_json(body), report)
        return np.frombuffer(cells).reshape(rows, -1 if rows else len(body["to"]))

    def listing(self, kind: str, query: Json) -> list[Json]:
        return list(json.loads(self._whole.ask(kind, to_json({**query, "limit": sys.maxsize}), None))[kind])

    def build(self, name: str, request: Json, report: Report | None) -> None:
        with self._changing:
            self._engine.build([(name, to_json(request))], report)
            self._notes.requests[name] = request
            self._notes.refusals.pop(name, None)

    def remove_labeling(self, name: str) -> None:
        with self._changing:
            self._engine.remove_labeling(name)

    def edit(self, edit: Json | bytes, report: Report | None) -> list[str]:
        with self._changing:
            if isinstance(edit, bytes):
                self._engine.set_weights(edit, report)
            else:
                self._engine.edit(to_json(edit), report)
            return self._engine.warnings()

    def set_relation(self, name: str, table: bytes | None) -> None:
        with self._changing:
            self._engine.set_relation(name, table)

    def save(self, path: FilePath) -> None:
        self._engine.save(path)
