"""Makes, lists, edits and saves networks."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from . import _replies
from ._backend import Backend
from ._edits import Edit, relation_file, weights_file
from ._errors import warn
from ._local import Local
from ._names import Names
from ._networkx import of_networkx
from ._pandapower import of_pandapower
from ._pandas import of_pandas
from ._progress import watched
from ._results import Table
from ._scenario import Scenario
from ._types import FilePath, Links, Node, Nodes, Progress, ReadOptions
from ._upload import Upload, of_files
from ._values import given

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Network(Scenario):
    """A graph with its labels. It is the `Scenario` in which nothing has failed, and has all its questions.

    Make one with `read`, `from_networkx`, `from_pandas` or `from_pandapower`, which take the keywords of
    `ReadOptions`, or get one from a `Server`. It can be pickled, with its labels, for other processes.
    """

    def __init__(self, backend: Backend, names: Names) -> None:
        super().__init__(backend, names)
        # Held from choosing the names of new links until they are taken.
        self._naming = threading.Lock()

    @classmethod
    def _of(cls, upload: Upload, progress: Progress) -> Network:
        with watched(progress, "reading") as report, upload.rewording():
            network = cls(Local.read(upload, report), upload.names)
        warn(network.warnings)
        return network

    @classmethod
    def read(
        cls,
        path: FilePath,
        nodes: FilePath | None = None,
        *,
        progress: Progress = False,
        **options: Unpack[ReadOptions],
    ) -> Network:
        """Reads a graph's file, with any table of `nodes`, and builds its labels. Or reads a bundle.

        >>> lacuna.Network.read("examples/town.osm", weight="seconds")
        <lacuna.Network: 18 nodes, 49 links, directed>
        """
        return cls._of(of_files(path, nodes, options), progress)

    @classmethod
    def from_networkx(cls, graph: Any, *, progress: Progress = False, **options: Unpack[ReadOptions]) -> Network:
        """Copies a graph of any of NetworkX's four classes. The network takes and gives back that graph's own nodes.

        A link is named `(u, v)`, and in a multigraph `(u, v, key)`. OSMnx's graphs weigh by `length`.

        >>> import networkx
        >>> grid = lacuna.Network.from_networkx(networkx.grid_2d_graph(3, 3), weight=None)
        >>> grid.route((0, 1), (2, 1), failed_nodes=[(1, 1), (1, 0)]).nodes
        [(0, 1), (0, 2), (1, 2), (2, 2), (2, 1)]
        """
        return cls._of(of_networkx(graph, options), progress)

    @classmethod
    def from_pandas(
        cls, links: Any, nodes: Any = None, *, progress: Progress = False, **options: Unpack[ReadOptions]
    ) -> Network:
        """Reads a data frame of links, and any of nodes, as it would those tables in files. Ids come back as text.

        NaN is a missing value, and an error as an end or a weight. An index that has a name is a column.

        >>> import pandas
        >>> links = pandas.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "km": [2.0, 0.5]})
        >>> lacuna.Network.from_pandas(links, weight="km").distance("a", "c")
        2.5
        """
        return cls._of(of_pandas(links, nodes, options), progress)

    @classmethod
    def from_pandapower(cls, net: Any, *, progress: Progress = False, **options: Unpack[ReadOptions]) -> Network:
        """Copies what is in service and closed. A node is a bus's index, and a link's id is such as "line 3".

        External grids and generators are the sources; `sources="slack = true"` takes only what pandapower's
        `unsupplied_buses` does. Loads are in MW, and weights in km.

        >>> import pandapower.networks
        >>> grid = lacuna.Network.from_pandapower(pandapower.networks.simple_four_bus_system())
        >>> grid.supply(failed_links=[{"id": "line 0"}], list=True)
        Supply(unsupplied=2, unsupplied_load=0.06, failed_load=0.0, list=[2, 3])
        """
        return cls._of(of_pandapower(net, options), progress)

    @property
    def weight_unit(self) -> str | None:
        """The unit of its weights, where that is known."""
        unit: str | None = self._backend.describe()["weight_unit"]
        return unit

    @property
    def warnings(self) -> list[str]:
        """What was guessed or passed over when it was read, and which labelings were refused."""
        return self._backend.warnings()

    @property
    def labelings(self) -> list[str]:
        """The names of those that are built."""
        return sorted(self._backend.labelings())

    def nodes(self, where: str | None = None) -> Table:
        """A row for each node that passes the test `where`, with its `id` and its attributes.

        >>> backbone.nodes('country = "Ireland"')
        id      country  lat   lon   role
        Dublin  Ireland  53.3  -6.3  access
        Cork    Ireland  51.9  -8.5  access
        """
        return _replies.nodes(self._backend.listing("nodes", given(where=where)), self._names)

    def links(self, where: str | None = None, *, node: Node | None = None) -> Table:
        """The same for links, with `from`, `to` and `weight`. With `node`, only those that start or end there.

        >>> backbone.links(node="Dublin")
        id  from    to      weight  speed
        10  London  Dublin  460     10
        11  Dublin  Cork    220     10
        """
        query = given(where=where, node=None if node is None else self._names.node("node", node))
        return _replies.links(self._backend.listing("links", query), self._names)

    def build(
        self,
        scheme: Literal["adjacency", "connectivity", "distance"],
        *,
        max_label_bytes: int | None = None,
        progress: Progress = False,
    ) -> None:
        """Builds a labeling that was left out, or was refused.

        >>> valley = lacuna.Network.read("examples/valley.m", weight="none", labelings=[])
        >>> valley.build("connectivity")
        >>> valley.labelings
        ['connectivity']
        """
        with watched(progress, "building") as report:
            self._backend.build(scheme, given(scheme=scheme, max_label_bytes=max_label_bytes), report)

    def edit(
        self,
        *,
        add_nodes: Nodes = (),
        add_links: Iterable[Mapping[str, Any]] = (),
        set_nodes: Iterable[Mapping[str, Any]] = (),
        set_links: Iterable[Mapping[str, Any]] = (),
        remove_links: Links = (),
        remove_nodes: Nodes = (),
        progress: Progress = False,
    ) -> None:
        """Changes the graph for good: all of it or nothing, in the order of these keywords. The labels follow.

        The items are those of docs/edits.md. Questions in other threads are answered on the earlier graph meanwhile.

        >>> backbone.edit(
        ...     add_nodes=[{"id": "Graz", "attributes": {"role": "access"}}],
        ...     add_links=[{"from": "Graz", "to": "Vienna", "weight": 190}],
        ... )
        >>> backbone.distance("London", "Graz")
        1510.0
        """
        lists = {"add_nodes": add_nodes, "add_links": add_links, "set_nodes": set_nodes, "set_links": set_links}
        with self._naming, watched(progress, "editing") as report:
            edit = Edit(self._names, lists | {"remove_links": remove_links, "remove_nodes": remove_nodes})
            with edit.naming_new_links():
                warnings = self._backend.edit(edit.body, report)
        warn(warnings)

    def set_weights(self, table: Any, *, progress: Progress = False) -> None:
        """Sets many weights at once, from a data frame or a file.

        Its columns are `weight`, and `id` or `from` and `to`. A multigraph's `key` picks one link, so OSMnx's frame of
        edges will do.

        >>> import pandas
        >>> backbone.set_weights(pandas.DataFrame({"from": ["Cork"], "to": ["Dublin"], "weight": [300]}))
        >>> backbone.distance("Cork", "Dublin")
        300.0
        """
        with watched(progress, "editing") as report:
            warnings = self._backend.edit(weights_file(table, self._names), report)
        warn(warnings)

    def set_relation(self, name: str, table: Any) -> None:
        """Gives formulas the relation `name`, from a data frame or a file with a node in each cell. None removes it.

        >>> backbone.set_relation("spare", "examples/spares.csv")
        >>> backbone.check("spare(x, y)", y="Madrid").nodes
        ['Paris', 'Milan']
        """
        self._backend.set_relation(name, None if table is None else relation_file(table, self._names))

    def save(self, path: FilePath) -> None:
        """Writes all labelings as a bundle, which `read` opens. It answers what labels can, by ids.

        >>> backbone.save(folder / "backbone.lacuna")
        >>> lacuna.Network.read(folder / "backbone.lacuna").distance("London", "Vienna", failed_nodes=["Frankfurt"])
        1430.0
        """
        self._backend.save(path)
