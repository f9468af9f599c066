"""The graphs of a server."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from ._errors import bad_request, warn
from ._http import Client, path_of
from ._names import Names
from ._network import Network
from ._networkx import of_networkx
from ._pandapower import of_pandapower
from ._pandas import is_frame, of_pandas
from ._remote import Remote
from ._types import ReadOptions, WhatIf
from ._upload import Upload, of_files

if TYPE_CHECKING:
    from typing_extensions import Unpack


def connect(
    url: str = "http://localhost:7411",
    *,
    key: str | None = None,
    timeout: float = 90,
    build_timeout: float = 3600,
    retries: int = 4,
) -> Server:
    """The server at `url`. Nothing is sent yet.

    Args:
        key: A read key or an admin key, if the server needs one.
        timeout: The seconds to wait for a connection, and for each part of an answer.
        build_timeout: The same for an upload, a build or an edit.
        retries: How often to send a request again if the server is busy or cannot be reached. Each wait is
            at least the reply's `Retry-After`; if that is longer than `timeout`, the refusal is raised at once.

    >>> lacuna.connect(url)["backbone"].distance("London", "Vienna", failed_nodes=["Frankfurt"])
    1430.0
    """
    return Server(Client(url, key, timeout, build_timeout, retries))


def _upload_of(graph: Any, nodes: Any, options: Mapping[str, Any]) -> Upload:
    if isinstance(graph, str | PathLike):
        return of_files(graph, nodes, options)
    if is_frame(graph):
        return of_pandas(graph, nodes, options)
    if nodes is not None:
        raise bad_request("nodes", "only a file or a data frame of links takes a table of nodes")
    return of_pandapower(graph, options) if isinstance(graph, dict) else of_networkx(graph, options)


class Server:
    """A server's graphs by name, as in a dict. Each is a `Network` that asks over HTTP, and that threads may share.

    >>> server = lacuna.connect(url)
    >>> "backbone" in server, server["backbone"]
    (True, <lacuna.Network: 20 nodes, 30 links>)
    """

    def __init__(self, client: Client) -> None:
        self._client = client

    def __repr__(self) -> str:
        return f"<lacuna.Server: {self._client.url}>"

    def __iter__(self) -> Iterator[str]:
        return iter([graph["name"] for graph in self._client.json("GET", path_of("graphs"))["graphs"]])

    def __getitem__(self, name: str) -> Network:
        """Raises `Error` with the code `not_found` if there is none."""
        remote = Remote(self._client, name)
        remote.describe()
        return Network(remote, Names())

    def __delitem__(self, name: str) -> None:
        self._client.send("DELETE", path_of("graphs", name))

    def upload(
        self, name: str, graph: Any, nodes: Any = None, *, keep: bool = False, **options: Unpack[ReadOptions]
    ) -> Network:
        """Stores a graph, in the place of any of that name. With `keep`, that one's formulas and scenarios stay.

        `graph` is a file's path, a data frame, or a graph of NetworkX or pandapower. The network that is returned
        has the caller's own nodes; the server, and so `server[name]`, has their text.

        >>> server = lacuna.connect(url)
        >>> server.upload("valley", "examples/valley.m", weight="none").supply(failed_nodes=["3"])
        Supply(unsupplied=1, unsupplied_load=64.0, failed_load=48.0)
        >>> del server["valley"]
        """
        upload, remote = _upload_of(graph, nodes, options), Remote(self._client, name)
        upload.options["keep"] = keep
        with upload.rewording():
            remote.upload(upload)
        warn([*upload.warnings, *map(upload.reworded, remote.warnings())])
        return Network(remote, upload.names)

    def store_scenario(self, graph: str, name: str, **what_if: Unpack[WhatIf]) -> None:
        """Has the server keep and prepare failures, for any client's questions with `scenario=name`.

        Nodes and links go by the server's ids, which `server[graph].nodes()` and `.links()` list: a link is `{"id": "7"}`.

        >>> server = lacuna.connect(url)
        >>> server.store_scenario("backbone", "flood", failed_nodes=["Frankfurt"])
        >>> server["backbone"].distance("London", "Vienna", scenario="flood")
        1430.0
        """
        Remote(self._client, graph).store_scenario(name, Names().what_if(what_if))
