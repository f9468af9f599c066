"""Graphs of NetworkX, whose own searches give the right answers."""

import math
import random
from dataclasses import dataclass

import networkx as nx
import numpy as np
import osmnx
import pytest
import shapely

import lacuna


@dataclass(frozen=True)
class Site:
    number: int

    def __str__(self):
        return "site"


NODES = [1, "1", "", " a", "a\n", "a", (1, 2), "(1, 2)", ((0,), 1), 2.5, frozenset({1}), b"x", Site(1), Site(2), 2**70]


def random_graph(kind, chance):
    graph = kind()
    graph.add_nodes_from(NODES)
    for _ in range(40):
        graph.add_edge(*chance.sample(NODES, 2), weight=chance.randint(0, 9))
    return graph


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_answers_are_those_of_networkx(make, kind, seed):
    chance = random.Random(seed)
    graph = random_graph(kind, chance)
    network, edges = make(graph), list(graph.edges)
    assert {row["id"] for row in network.links()} == set(edges)
    for _ in range(4):
        nodes, links = chance.sample(NODES, 2), chance.sample(edges, 5)
        failures = {
            "failed_nodes": nodes,
            "failed_links": links if graph.is_multigraph() else [{"id": it} for it in links],
        }
        left = nx.restricted_view(graph, nodes, links)
        lengths = dict(nx.all_pairs_dijkstra_path_length(left))
        expected = np.array([[lengths.get(start, {}).get(end, math.inf) for end in NODES] for start in NODES])

        assert np.array_equal(network.distance_matrix(NODES, NODES, **failures), expected)
        scenario = network.scenario(failed_nodes=nodes)
        found = scenario.distances(NODES, NODES[::-1], failed_links=failures["failed_links"])
        assert np.array_equal(found, np.fliplr(expected).diagonal())
        pieces = list(nx.connected_components(left.to_undirected()))
        assert network.connectivity(**failures) == lacuna.Connectivity(len(pieces), max(map(len, pieces)))

        for start, end in (chance.sample(NODES, 2) for _ in range(8)):
            length, route = lengths.get(start, {}).get(end), network.route(start, end, **failures)
            assert network.distance(start, end, **failures) == length
            assert network.adjacent(start, end, **failures) == left.has_edge(start, end)
            assert (route is None) == (length is None)
            if route:
                assert nx.is_path(left, route.nodes) and (route.nodes[0], route.nodes[-1]) == (start, end)
                assert sum(left.edges[link]["weight"] for link in route.links) == length


def test_every_result_has_the_callers_own_nodes(make):
    a, b, c, d = [(0, number) for number in range(4)]
    graph = nx.MultiGraph([(a, b, "north", {}), (a, b, "south", {}), (b, c, 0, {}), (c, d, 0, {})])
    network = make(graph, weight=None)
    assert network.cut(a, b, of="links").cut == [(a, b, "north"), (a, b, "south")]
    assert network.cut(b, d) == lacuna.Cut([[b, c, d]], [c])
    assert network.adjacent(a, b, failed_links=[(b, a, "north")])
    assert not network.adjacent(a, b, failed_links=[(b, a)])
    assert network.nearest(a, [d, c]) == [{"node": c, "distance": 2}]
    assert network.supply(sources=[a], failed_nodes=[c], list=True).list == [d]
    assert network.impact(failed_nodes=[c]).cut_off == lacuna.Harmed(1, [d])
    assert network.connectivity(failed_nodes=[c], cut_off=True).cut_off == [d]
    assert network.check("adj(x, y)", y=a).nodes == [b]
    assert network.check("adj(x, y) and x in S", S=[a]).tuples == [{"x": a, "y": b}]
    assert set(network.solve("coloring").colors) == {a, b, c, d}
    assert network.formula("count(z: z in S and adj(x, z))")(x=b, S=[a, c, d]) == 2
    assert network.route(a, c, steps=True).steps[-1]["to"] == c
    assert network.rank(singles="links", top=1) == [
        {"failed_nodes": [], "failed_links": [(b, c)], "link_ids": [(b, c, 0)], "cut_off": 2}
    ]
    assert network.distances(np.array([a, b]), np.array([d, d])).tolist() == [3, 2]


def test_only_the_graphs_own_objects_are_nodes(make, refused):
    network = make(nx.path_graph(3, nx.MultiGraph), weight=None)
    assert network.distance(np.int64(0), 2.0) == 2
    with refused("unknown_node", "'1'"):
        network.distance(0, "1")
    with refused("unknown_link", "failed_links[0]: there is no link (0, 1, 1)"):
        network.distance(0, 1, failed_links=[(0, 1, 1)])
    with refused("bad_request", "cannot be hashed"):
        network.distance(0, [1])


def test_an_edit_takes_new_objects(make, refused):
    network = make(nx.MultiGraph([(0, 1, {"weight": 5})]))
    network.edit(
        add_nodes=[("new", 1), "1"],
        add_links=[{"from": 1, "to": ("new", 1), "weight": np.float32(2)}, {"from": 0, "to": 1, "weight": 3}],
        set_links=[{"id": (0, 1, 0), "weight": 4}],
    )
    assert network.route(0, ("new", 1)) == lacuna.Route(5, [0, 1, ("new", 1)], [(0, 1, 1), (1, ("new", 1), 0)])
    assert network.distance(0, 1, failed_links=[(1, 0, 1)]) == 4
    assert network.distance(1, "1") is None
    with refused("bad_argument"):
        network.edit(add_links=[{"id": (0, 1, 0), "from": 0, "to": 1}])
    network.edit(remove_links=[(0, 1, 0)], remove_nodes=["1"])
    assert [row["id"] for row in network.nodes()] == [0, 1, ("new", 1)] and len(network.links()) == 2


def test_a_new_link_never_takes_the_name_of_another(make, refused):
    network = make(nx.Graph([(0, 1, {"weight": 1}), (1, 2, {"weight": 1})]))
    with refused("bad_argument", "add_links[0]: there is a link (1, 0) already"):
        network.edit(add_links=[{"from": 1, "to": 0, "weight": 5}])
    with refused("bad_argument", "already"):
        network.edit(add_links=[{"from": 0, "to": 2, "weight": 5}, {"from": 2, "to": 0, "weight": 5}])
    network.edit(add_links=[{"id": "spare", "from": 0, "to": 1, "weight": 5}])
    assert network.distance(0, 1, failed_links=[{"id": (0, 1)}]) == 5
    network.edit(remove_links=[{"id": (0, 1)}])
    network.edit(add_links=[{"from": 0, "to": 1, "weight": 3}])
    assert network.route(0, 1) == lacuna.Route(3, [0, 1], [(0, 1)])


def test_attributes_that_have_the_readers_names_are_kept(make):
    graph = nx.Graph()
    graph.add_node("a", id=7, tags={"x", "y"}, load=np.float32(0.1), note=math.nan, shape=shapely.Point(0, 0))
    graph.add_edge("a", "b", source="survey", target="x", id="L", weight=2, oneway=True)
    graph.add_edge("b", "c", id="L", weight=3)
    network = make(graph)
    assert network.nodes('tags has "y"') == [{"id": "a", "id_": 7, "tags": '["x","y"]', "load": 0.1}]
    assert network.distance("c", "a") == 5
    assert network.distance("a", "c", failed_links=[{"where": 'source = "survey"'}]) is None


def test_a_links_own_id_names_it_too(make):
    network = make(nx.MultiGraph([("a", "b", {"id": "L1", "weight": 1}), ("a", "b", {"id": "L2", "weight": 2})]))
    assert network.route("a", "b", failed_links=[{"id": "L1"}]).links == [("a", "b", 1)]


def test_an_error_names_the_edge(make, refused):
    with refused("bad_graph", "link ('b', 'c')"):
        make(nx.Graph([("a", "b", {"weight": 1}), ("b", "c", {"weight": -1})]))
    with pytest.warns(lacuna.InputWarning, match=r"link \('b', 'b'\)") as warnings:
        make(nx.Graph([("a", "b", {"weight": 1}), ("b", "b", {"weight": 1})]))
    assert warnings[0].filename.startswith(__file__.rpartition("/")[0])


def test_osmnx(make):
    graph = osmnx.graph_from_xml("examples/town.osm", retain_all=True)
    graph = osmnx.add_edge_travel_times(osmnx.add_edge_speeds(graph, fallback=30))
    network, nodes = make(graph), list(graph)
    expected = nx.single_source_dijkstra_path_length(graph, nodes[0], weight="length")
    assert network.weight_unit == "m"
    assert network.distance_matrix(nodes[:1], nodes)[0] == pytest.approx([expected.get(it, math.inf) for it in nodes])

    end = max(expected, key=expected.get)
    route = network.route(nodes[0], {"lat": graph.nodes[end]["y"], "lon": graph.nodes[end]["x"]}, geojson=True)
    assert route.nodes[-1] == end
    assert route.seconds == pytest.approx(sum(graph.edges[link]["travel_time"] for link in route.links))
    around = shapely.geometry.shape(route.geojson).interpolate(1, normalized=True).buffer(1e-4)
    assert network.distance(nodes[0], end, failed_nodes=[{"within": around}]) is None


@pytest.mark.parametrize("label", [int, "n{}".format])
def test_a_mask_is_no_list_of_nodes(make, refused, label):
    network = make(nx.path_graph(map(label, range(4))), weight=None)
    for mask in ([False, True], np.array([False, True]), list(np.array([False, True]))):
        with refused("unknown_node", "mask"):
            network.connectivity(failed_nodes=mask)
    assert make(nx.path_graph([False, True, 2]), weight=None).distance(False, 2, failed_nodes=[True]) is None


def test_what_is_no_node_gets_advice(make, refused):
    network = make(nx.path_graph(["1", "2"]), weight=None)
    with refused("unknown_node", "from: there is no node 1; there is a node '1'"):
        network.distance(1, "2")
    for place in ((52.1, 5.0), shapely.Point(5, 52)):
        with refused("unknown_node", "a place is"):
            network.distance("1", place)


def test_a_graph_may_have_no_edges(make):
    assert make(nx.empty_graph(2)).connectivity().components == 2


def test_lists_among_plain_values_get_a_warning(make):
    graph = nx.Graph([(0, 1, {"name": ["A", "B"], "ducts": ["D1"]}), (1, 2, {"name": "A", "ducts": []})])
    with pytest.warns(lacuna.InputWarning, match="some values of `name` are lists"):
        network = make(graph, weight=None)
    assert network.connectivity(failed_links=[{"where": 'name has "A"'}]).components == 3


def test_listed_attributes_have_their_types(make):
    graph = nx.Graph([(0, 1, {"loss": 1e-05, "spare": False, "code": "007"}), (1, 2, {"loss": 2, "spare": True})])
    first, second = make(graph, weight=None).links()
    assert (first["loss"], first["spare"], first["code"], second["spare"]) == (1e-05, False, "007", True)


def test_a_frame_of_osmnx_is_a_traffic_feed(make):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(0, {"x": 5.0, "y": 52.0}), (1, {"x": 5.01, "y": 52.0})])
    graph.add_edges_from([(0, 1, {"travel_time": 10}), (0, 1, {"travel_time": 30}), (1, 1, {"travel_time": 5})])
    network, feed = make(graph, weight="travel_time"), osmnx.graph_to_gdfs(graph, nodes=False)
    feed.loc[(0, 1, 0), "travel_time"] = 40
    network.set_weights(feed)
    route = network.route(0, 1, steps=True, failed_links=[(1, 1, 0), (1, 1)])
    assert (route.distance, route.seconds, route.links) == (30, 30, [(0, 1, 1)])
    assert network.route(0, 1, steps=True, failed_links=[(0, 1, 1)]).seconds == 40
