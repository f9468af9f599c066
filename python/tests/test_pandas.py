"""Data frames."""

import numpy as np
import pandas as pd
import pytest


def test_numpys_types_and_missing_values(make):
    links = pd.DataFrame(
        {
            "from": np.array([1, 2, 1], dtype=np.int32),
            "to": [2.0, 3.0, 3.0],
            "km": np.array([0.1, 0.2, 5], dtype=np.float32),
            "duct": pd.Categorical(["D7", None, "D2"]),
            "speed": pd.array([10, pd.NA, 100], dtype="Int64"),
            "laid": pd.to_datetime(["2020-01-02", None, None]),
            "risks": [["flood", "dig"], np.nan, np.array(["dig"])],
        }
    )
    nodes = pd.DataFrame({"load": [np.nan, 2.5, 4, 8], "plant": [True, False, False, False]}, index=[1, 2, 3, 4])
    network = make(links, nodes, weight="km", load="load", sources="plant = true")
    assert network.distance(np.int64(1), 3.0) == pytest.approx(0.3, rel=1e-12)
    assert network.links(node=3, where="km < 1") == [{"id": "2", "from": "2", "to": "3", "weight": 0.2, "km": 0.2}]
    assert network.supply(failed_links=[{"where": 'risks has "dig"'}]).unsupplied_load == 14.5
    assert network.distances(links["from"], links["to"], failed_links=[{"where": "speed = 10"}]).tolist() == [
        5.2,
        0.2,
        5,
    ]


def test_ids_stay_as_they_are(make):
    ids = ["#1", "007", "7", "Total", 'a "b", c', "x;y", "NaN", "né", "two\nlines"]
    links = pd.DataFrame({"source": ids[:-1], "target": ids[1:], "weight": 1})
    network = make(links, pd.DataFrame({"id": ids, "rank": range(len(ids))}, index=range(50, 59)))
    assert [(row["id"], row["rank"]) for row in network.nodes()] == list(zip(ids, range(len(ids)), strict=True))


def test_an_index_with_a_name_is_a_column(make):
    links = pd.DataFrame({"u": [1, 2], "v": [2, 3], "key": 0, "weight": [4, 5]}).set_index(["u", "v", "key"])
    nodes = pd.DataFrame({"name": ["x", "y", "z"]}, index=pd.Index([1, 2, 3], name="site"))
    assert make(links, nodes).nearest(1, [{"where": 'name = "z"'}]) == [{"node": "3", "distance": 9}]


def test_columns_are_obeyed_as_in_a_file(make):
    links = pd.DataFrame(
        {"from_bus": [0, 0], "to_bus": [1, 1], "weight": [1, 2], "in_service": [False, True]}, index=[7, 9]
    )
    assert make(links, link_id="index").route(0, 1).links == ["9"]


@pytest.mark.parametrize(("column", "value"), [("to", np.nan), ("weight", np.nan), ("weight", -1), ("weight", np.inf)])
def test_an_error_names_the_row(make, refused, column, value):
    links = pd.DataFrame({"from": [1.0, 2], "to": [2.0, 3], "weight": [1.0, 2]}, index=["first", "second"])
    links.loc["second", column] = value
    with refused("bad_graph", "row 'second'"):
        make(links)


def test_a_missing_weight_is_called_empty(make, refused):
    with refused("bad_graph", "the weight is empty"):
        make(pd.DataFrame({"from": [1, 2], "to": [2, 3], "weight": [1.0, np.nan]}))


def test_frames_that_cannot_be_read(make, refused):
    with refused("bad_request", "no rows"):
        make(pd.DataFrame({"from": [], "to": []}))
    with refused("bad_request", "two columns `to`"):
        make(pd.DataFrame([[1, 2, 3]], columns=["from", "to", "to"]))


def test_tables_edit_a_network(backbone):
    backbone.set_weights(pd.DataFrame(backbone.links(node="Cork"))[["id", "weight"]].assign(weight=7))
    assert backbone.distance("Cork", "Dublin") == 7
    backbone.set_relation("serves", pd.DataFrame({"hub": ["Paris"], "site": ["Cork"]}))
    assert backbone.check("serves(x, y)").tuples == [{"x": "Paris", "y": "Cork"}]
