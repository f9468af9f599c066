"""A graph on a server."""

from __future__ import annotations

import secrets
from typing import Any, ClassVar, NoReturn

import numpy as np

from ._errors import Error
from ._http import Client, path_of, refusal
from ._names import Names
from ._native import Engine
from ._types import FilePath, Floats, Json, Report
from ._upload import Upload
from ._values import to_json

# Each is well within a server's default limits.
BATCH_PAIRS = 10_000
BAND_CELLS = 500_000
PAGE_ITEMS = 10_000
# Every server allows a page of so many.
LEAST_PAGE_ITEMS = 100

BYTES = "application/octet-stream"


def _floats(distances: list[Any]) -> Floats:
    """NumPy reads None as NaN."""
    return np.nan_to_num(np.array(distances, dtype=np.float64), nan=np.inf)


def _form(parts: dict[str, bytes]) -> tuple[bytes, str]:
    """A multipart body, and its content type."""
    boundary = secrets.token_hex(16)
    head = '--{}\r\nContent-Disposition: form-data; name="{}"\r\n\r\n'
    body = b"".join(head.format(boundary, name).encode() + content + b"\r\n" for name, content in parts.items())
    return body + f"--{boundary}--\r\n".encode(), f"multipart/form-data; boundary={boundary}"


class Remote:
    """A `Backend` over HTTP. Its scenario goes with each request, so it needs only a read key, and works on a replica."""

    band_cells: ClassVar[int] = BAND_CELLS

    def __init__(self, client: Client, graph: str, what_if: Json | None = None) -> None:
        self._client, self._graph, self._what_if = client, graph, what_if or {}

    def __deepcopy__(self, copies: object) -> NoReturn:
        raise TypeError("a server's graph cannot be copied, and an edit would change it for all; upload another")

    def _path(self, *parts: str) -> str:
        return path_of("graphs", self._graph, *parts)

    def _document(self) -> Any:
        return self._client.json("GET", self._path())

    def _under(self, body: Json) -> Json:
        """An error counts places in the lists, so the question's own failures come first. Its changes win, so come last."""
        whole = {**self._what_if, **body}
        for name in self._what_if.keys() & body.keys() & {"failed_nodes", "failed_links", "changed_links"}:
            own, earlier = body[name], self._what_if[name]
            whole[name] = earlier + own if name == "changed_links" else own + earlier
        if "scenario" in self._what_if and whole["scenario"] != self._what_if["scenario"]:
            raise Error("bad_request", "scenario: a question can name only one stored scenario", "scenario")
        return whole

    def upload(self, upload: Upload) -> None:
        body, kind = (
            (upload.links, BYTES) if upload.nodes is None else _form({"links": upload.links, "nodes": upload.nodes})
        )
        self._client.send("PUT", self._path(), body, upload.options, kind)

    def store_scenario(self, name: str, what_if: Json) -> None:
        self._client.send("PUT", self._path("scenarios", name), to_json(what_if).encode())

    def quick(self, names: Names) -> None:
        return None

    def describe(self) -> Json:
        document = self._document()
        return {"weight_unit": None, **document, "links": document["links"] + document.get("parallel_links", 0)}

    def warnings(self) -> list[str]:
        document = self._document()
        refused = (labeling for labeling in document["labelings"] if labeling["state"] == "refused")
        return [*document["warnings"], *(f"the labeling `{it['name']}` was refused: {it['reason']}" for it in refused)]

    def labelings(self) -> dict[str, Json]:
        ready = (labeling for labeling in self._document()["labelings"] if labeling["state"] == "ready")
        return {labeling["name"]: labeling for labeling in ready}

    def scenario(self, what_if: Json) -> Remote:
        self.ask("batch", {**what_if, "queries": []})
        return Remote(self._client, self._graph, self._under(what_if))

    def ask(self, route: str, body: Json, report: Report | None = None) -> Any:
        body = self._under(body)
        path = self._path("labelings", body.pop("labeling"), route) if route == "query" else self._path(route)
        return self._client.json("POST", path, to_json(body).encode())

    def distances(self, body: Json, report: Report | None) -> Floats:
        what_if = {name: value for name, value in body.items() if name not in ("from", "to")}
        queries = [
            {"distance": {"from": start, "to": end}} for start, end in zip(body["from"], body["to"], strict=True)
        ]
        distances = []
        for first in range(0, len(queries) or 1, BATCH_PAIRS):
            for result in self.ask("batch", {**what_if, "queries": queries[first : first + BATCH_PAIRS]})["results"]:
                if "error" in result:
                    raise refusal(result["error"])
                distances.append(result["distance"])
            if report:
                report("answering", len(distances) / (len(queries) or 1))
        return _floats(distances)

    def matrix(self, body: Json, report: Report | None) -> Floats:
        rows = self.ask("distance-matrix", body)["distances"]
        return _floats(rows) if rows else np.empty((0, len(body["to"])))

    def listing(self, kind: str, query: Json) -> list[Json]:
        items: list[Json] = []
        limit = PAGE_ITEMS
        while True:
            try:
                page = self._client.json("GET", self._path(kind), query={**query, "limit": limit, "offset": len(items)})
            except Error as error:
                if error.code != "too_large" or limit <= LEAST_PAGE_ITEMS:
                    raise
                limit //= 10
                continue
            items += page[kind]
            if len(items) >= page["count"] or not page[kind]:
                return items

    def build(self, name: str, request: Json, report: Report | None) -> None:
        self._client.send("PUT", self._path("labelings", name), to_json(request).encode())

    def remove_labeling(self, name: str) -> None:
        self._client.send("DELETE", self._path("labelings", name))

    def edit(self, edit: Json | bytes, report: Report | None) -> list[str]:
        body, kind = (edit, BYTES) if isinstance(edit, bytes) else (to_json(edit).encode(), "application/json")
        return list(self._client.json("PATCH", self._path(), body, kind=kind).get("edit_warnings", []))

    def set_relation(self, name: str, table: bytes | None) -> None:
        self._client.send("DELETE" if table is None else "PUT", self._path("relations", name), table, kind=BYTES)

    def save(self, path: FilePath) -> None:
        version, names = self._document()["version"], self.labelings()
        export = {"format": "bundle"}
        bundles = [self._client.send("GET", self._path("labelings", name, "export"), query=export) for name in names]
        if self._document()["version"] != version:
            raise Error("conflict", "the graph changed while its labelings were fetched; save it again")
        Engine.from_bundles(bundles).save(path)
