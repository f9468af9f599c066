"""Arguments, refusals, scenarios, formulas, edits and bundles."""

import copy
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import lacuna

ENDS = ("London", "Vienna")


@pytest.mark.parametrize("kind", [list, tuple, set, iter, np.array, pd.Series, lambda ids: dict.fromkeys(ids).keys()])
def test_any_collection_is_a_list(backbone, kind):
    assert backbone.distance(*ENDS, failed_nodes=kind(["Frankfurt"]), failed_links=None) == 1430


@pytest.mark.parametrize(
    ("keywords", "code", "cause"),
    [
        ({"failed_node": ["Paris"]}, "bad_request", "failed_node: there is no such keyword"),
        ({"route": True}, "bad_request", "route"),
        ({"failed_nodes": "Paris"}, "bad_request", "expected a list, such as ['Paris']"),
        ({"failed_nodes": {"where": "lat > 50"}}, "bad_request", "expected a list"),
        ({"failed_nodes": pd.DataFrame({"Paris": [1]})}, "bad_request", "data frame"),
        ({"failed_nodes": [True]}, "bad_request", "found True"),
        ({"failed_nodes": [math.nan]}, "bad_request", "found nan"),
        ({"failed_nodes": ["\ud800"]}, "bad_request", ""),
        ({"failed_nodes": ["Paris", "Atlantis"]}, "unknown_node", "failed_nodes[1]"),
        ({"failed_nodes": [{"where": "lat > 90"}]}, "unknown_node", ""),
        ({"failed_nodes": [{"where": "lat >"}]}, "bad_formula", ""),
        ({"failed_nodes": [{"within": object()}]}, "bad_request", "failed_nodes: <object"),
        ({"failed_links": ["London", "Paris"]}, "bad_request", "expected a pair of nodes"),
        ({"failed_links": [("London", "Rome")]}, "unknown_link", "`London` and `Rome`"),
        ({"failed_links": [{"id": 99}]}, "unknown_link", "99"),
        ({"failed_links": [{"id": "1", "where": "speed > 1"}]}, "bad_request", "just one"),
        (
            {"changed_links": [{"from": "London", "to": "Paris", "weight": math.nan}]},
            "bad_request",
            "changed_links: a number is NaN",
        ),
        ({"changed_links": [{"from": "London", "to": "Paris", "weight": -1}]}, "bad_argument", "changed_links[0]"),
    ],
)
def test_every_way_to_ask_gives_the_same_refusal(backbone, refused, keywords, code, cause):
    ways = [
        lambda: backbone.distance(*ENDS, **keywords),
        lambda: backbone.route(*ENDS, **keywords),
        lambda: backbone.distances(ENDS, ENDS, **keywords),
        lambda: backbone.distance_matrix(ENDS, ENDS, **keywords),
        lambda: backbone.connectivity(**keywords),
        lambda: backbone.rank(**keywords),
        lambda: backbone.scenario(**keywords),
    ]
    for ask in ways:
        with refused(code, cause):
            ask()


def test_arrays_have_their_shapes(backbone, refused):
    ids = [row["id"] for row in backbone.nodes()]
    whole = backbone.distance_matrix(ids, ids)
    tall = backbone.distance_matrix(ids * 10, [{"where": 'country = "Ireland"'}])
    assert np.array_equal(tall, np.tile(whole[:, [ids.index("Dublin"), ids.index("Cork")]], (10, 1)))
    assert np.array_equal(backbone.distance_matrix([{"where": 'country = "Ireland"'}], ids * 10), tall.T)
    assert whole.dtype == np.float64 and whole.flags.writeable
    assert np.array_equal(backbone.distances(ids * 600, ids[::-1] * 600), np.tile(np.fliplr(whole).diagonal(), 600))
    empty = backbone.distances([], []), backbone.distance_matrix([], ids), backbone.distance_matrix(ids, [])
    assert [array.shape for array in empty] == [(0,), (0, 20), (20, 0)]
    with refused("bad_argument", "pair by pair"):
        backbone.distances(ids, ids[1:])
    with refused("unknown_node", "from[200]"):
        backbone.distance_matrix([*ids * 10, "Atlantis"], ids)
    with refused("unknown_node", "to[200]"):
        backbone.distance_matrix(ids, [*ids * 10, "Atlantis"])
    with refused("unknown_node", "Atlantis"):
        backbone.distances(ids, [*ids[1:], "Atlantis"])


def test_a_matrix_is_the_same_in_bands(backbone, refused, monkeypatch):
    ids, ireland = [row["id"] for row in backbone.nodes()], {"where": 'country = "Ireland"'}
    whole = backbone.distance_matrix([*ids, "Dublin", "Cork", "Oslo"], ["Dublin", "Cork", *ids], failed_nodes=["Paris"])
    monkeypatch.setattr(type(backbone._backend), "band_cells", 70)
    shares = []
    lists = [*ids, ireland, "Oslo"], [ireland, *ids]
    banded = backbone.distance_matrix(*lists, failed_nodes=["Paris"], progress=lambda _, done: shares.append(done))
    assert np.array_equal(banded, whole) and len(shares) == 8 and shares[-1] == 1
    with refused("unknown_node", "from[20]"):
        backbone.distance_matrix([*ids, "Atlantis"], ids)
    with refused("unknown_node", "to[20]"):
        backbone.distance_matrix(ids, [*ids, "Atlantis"])


def test_a_matrix_that_would_exhaust_the_memory_is_refused(refused, monkeypatch):
    links, nodes = pd.DataFrame({"from": range(9999), "to": range(1, 10_000)}), pd.DataFrame({"zone": [1] * 10_000})
    line, zone = lacuna.Network.from_pandas(links, nodes, weight=None), {"where": "zone = 1"}
    with refused("too_large", "selectors match too many starts for 10,000 ends"):
        line.distance_matrix([zone], [zone])
    # No system grants an exbibyte.
    monkeypatch.setattr("lacuna._matrix._shape", lambda *_: (2, 1 << 56))
    with refused("too_large", "do not fit in memory"):
        line.distance_matrix([0, 1], [zone])


def test_an_edit_warns_of_itself_alone(make):
    with pytest.warns(lacuna.InputWarning, match="a loop was dropped"):
        network = make(pd.DataFrame({"from": ["a", "b"], "to": ["b", "b"], "weight": [2, 3]}))
    of_reading = network.warnings
    with pytest.warns(lacuna.InputWarning, match="a link without a weight") as caught:
        network.edit(add_links=[{"from": "a", "to": "b"}])
    assert len(caught) == 1 and network.warnings == of_reading != []


def test_a_wrong_type_is_said_in_the_callers_terms(backbone, refused):
    with refused("bad_request", "doubles: invalid type, expected a word in quotes"):
        backbone.rank(doubles=True)
    with pytest.raises(lacuna.Error, match=r"^top: .* expected a whole number from 0 up$"):
        backbone.rank(top=-1)
    with pytest.raises(TypeError, match="a data frame, but found dict"):
        backbone.set_weights({("Cork", "Dublin"): 5})


def test_no_weight_makes_each_link_weigh_one(make):
    links = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "weight": [2, 3]})
    assert make(links, weight=None).distance("a", "c") == 2
    assert make("examples/backbone.json", weight=None).distance("Cork", "London") == 2


def test_scenarios_add_up_and_follow_edits(backbone, refused):
    slow = backbone.scenario(changed_links=[{"from": "Cork", "to": "Dublin", "weight": 500}])
    both = slow.scenario(failed_nodes=["Frankfurt"])
    assert [it.distance(*ENDS) for it in (backbone, slow, both)] == [1320, 1320, 1430]
    assert both.distance("Cork", "Dublin") == 500
    assert both.distance("Cork", "Dublin", changed_links=[{"from": "Cork", "to": "Dublin", "weight": 9}]) == 9
    with refused("unknown_node", "failed_nodes[0]"):
        both.distance(*ENDS, failed_nodes=["Atlantis"])
    backbone.edit(add_links=[{"from": "London", "to": "Vienna", "weight": 1400}])
    assert both.distance(*ENDS) == 1400


def test_a_refused_edit_changes_nothing(backbone, refused):
    with refused("unknown_node", "Atlantis"):
        backbone.edit(set_links=[{"from": "Cork", "to": "Dublin", "weight": 1}], remove_nodes=["Atlantis"])
    assert backbone.distance("Cork", "Dublin") > 1


def test_formulas(backbone, refused):
    total = backbone.formula("sum(z.lat: z in S)")
    assert total(S=["London", "Paris"]) == total(S=iter(["London", "Paris"])) == 100.4
    assert total(S=[{"where": 'country = "Ireland"'}], failed_nodes=["Cork"]) == 53.3
    assert backbone.scenario(failed_nodes=["Paris"]).formula("sum(z.lat: z in S)")(S=["London", "Paris"]) == 51.5
    assert len(backbone.labelings) == 4
    assert backbone.formula("adj(x, y)", name="linked")(x="Cork", y="Dublin") is True
    assert backbone.formula(name="linked")(x="Cork", y="Paris") is False
    assert not backbone.check("exists x: x.lat > 80") and backbone.check("x.lat > 50")
    with refused("bad_argument", "x"):
        total(S=[], x="Cork")
    with refused("bad_request", "failed_node"):
        total(S=[], failed_node=["Cork"])
    with refused("bad_formula", "column"):
        backbone.formula("adj(x, ")
    with refused("not_found", "linked"):
        backbone.formula(name="other")


def test_a_formula_is_built_again_only_where_it_must_be(backbone):
    text = "count(z: adj(x, z))"
    short = backbone.formula(text, failures=False)
    named = backbone.formula(text, name="degree")
    assert backbone.formula(text).name == named.name != short.name
    assert backbone.formula(text)(x="Dublin", failed_nodes=["Cork"]) == 1


def test_a_bundle_answers_what_labels_can(backbone, refused, tmp_path):
    backbone.formula("count(z: adj(x, z))")
    backbone.save(tmp_path / "all.lacuna")
    bundle = pickle.loads(pickle.dumps(lacuna.Network.read(tmp_path / "all.lacuna")))
    failures = {"failed_nodes": ["Frankfurt"], "failed_links": [{"id": "10"}]}
    assert bundle.labelings == backbone.labelings
    assert bundle.route(*ENDS, **failures) == backbone.route(*ENDS, **failures)
    assert bundle.connectivity(cut_off=True, **failures) == backbone.connectivity(cut_off=True, **failures)
    assert bundle.scenario(**failures).distances(["Cork", "London"], ENDS).tolist() == [math.inf, 1430]
    assert bundle.formula("count(z: adj(x, z))")(x="Dublin", **failures) == 1
    with refused("bad_argument", "bundle"):
        bundle.rank()
    (tmp_path / "cut.lacuna").write_bytes((tmp_path / "all.lacuna").read_bytes()[:-9])
    with refused("bad_graph"):
        lacuna.Network.read(tmp_path / "cut.lacuna")


def test_a_labeling_over_budget_leaves_the_others(make, refused):
    with pytest.warns(lacuna.InputWarning, match="`distance` was refused"):
        network = make("examples/backbone.json", max_label_bytes=60, labelings=["adjacency", "distance"])
    assert network.adjacent("Cork", "Dublin")
    with refused("not_ready", "refused"):
        network.distance(*ENDS)
    with refused("not_found"):
        network.connectivity()
    network.build("distance")
    assert network.distance(*ENDS) == 1320


@pytest.mark.parametrize("options", [{"wieght": "km"}, {"labelings": ["distanse"]}, {"directed": "maybe"}])
def test_a_wrong_option_is_named(make, refused, options):
    with refused("bad_request", next(iter(options))):
        make("examples/backbone.json", **options)


def test_a_pickle_keeps_edits_formulas_and_failures(make):
    valley = make("examples/valley.m", weight="impedance")
    valley.edit(set_nodes=[{"id": 9, "attributes": {"Pd": 100}}], remove_links=[{"id": "9"}])
    valley.set_relation("twin", pd.DataFrame({"a": [1], "b": [2]}))
    twin, outage = valley.formula("twin(x, y)"), valley.scenario(failed_links=[{"id": "10"}])
    other, other_twin, other_outage = pickle.loads(pickle.dumps((valley, twin, outage)))
    assert other.rank(by="supply") == valley.rank(by="supply") and other.links() == valley.links()
    assert other_twin(x=1, y=2) and other_outage.supply().unsupplied_load == 100
    other.edit(set_nodes=[{"id": 9, "attributes": {"Pd": 7}}], set_links=[{"id": "10", "weight": 3}])
    assert (other.supply(failed_nodes=[9]).failed_load, other.distance(3, 9), other_twin(x=1, y=2)) == (7, 3, True)


def test_a_scenario_follows_the_network_that_it_was_pickled_with():
    backbone = lacuna.Network.read("examples/backbone.json")
    storm = backbone.scenario(failed_nodes=["Frankfurt"]).scenario(failed_nodes=["Oslo"])
    other, other_storm = pickle.loads(pickle.dumps((backbone, storm)))
    other.edit(add_links=[{"from": "London", "to": "Vienna", "weight": 1400}])
    assert (storm.distance(*ENDS), other_storm.distance(*ENDS), other.distance(*ENDS)) == (1430, 1400, 1320)


def test_a_graph_on_a_server_cannot_be_copied(url):
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.deepcopy(lacuna.connect(url).upload("shared", "examples/backbone.json"))


def test_a_copy_is_edited_by_itself():
    backbone = lacuna.Network.read("examples/backbone.json")
    plan = copy.deepcopy(backbone)
    plan.edit(remove_nodes=["Frankfurt"])
    assert (backbone.distance(*ENDS), plan.distance(*ENDS)) == (1320, 1430)


def test_results_and_errors_survive_pickling(backbone):
    ranking = pickle.loads(pickle.dumps(backbone.rank(top=30)))
    assert (ranking.tried, len(ranking), pd.DataFrame(ranking).cut_off.max()) == (50, 10, 2)
    error = pickle.loads(pickle.dumps(lacuna.Error("unknown_node", "no such node", "to")))
    assert (error.code, str(error), error.field) == ("unknown_node", "no such node", "to")
