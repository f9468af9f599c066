"""pandapower's networks, whose own topology search gives the right answers."""

import pandapower as pp
import pandapower.networks
import pytest
from pandapower.topology import unsupplied_buses

import lacuna


def buses(nodes):
    return {node for node in nodes if not isinstance(node, str)}


@pytest.mark.parametrize("name", ["example_multivoltage", "create_cigre_network_mv", "case30"])
def test_each_outage_leaves_the_same_buses_without_supply(make, name):
    net = getattr(pandapower.networks, name)()
    network = make(net, sources="slack = true")
    closed = {row["element"] for row in network.links()}
    assert buses(network.supply(list=True).list) == unsupplied_buses(net)
    for table in ("line", "trafo", "trafo3w", "impedance", "switch"):
        column = "closed" if table == "switch" else "in_service"
        for index in (index for index in net[table].index if f"{table} {index}" in closed):
            net[table].at[index, column] = False
            found = network.supply(failed_links=[{"where": f'element = "{table} {index}"'}], list=True)
            assert buses(found.list) == unsupplied_buses(net), (table, index)
            net[table].at[index, column] = True
    assert len(closed) > 10


@pytest.fixture
def feeder():
    """The grid at bus 10, and then a double line and three single ones."""
    net = pp.create_empty_network()
    pp.create_buses(net, 5, 20, index=range(10, 15), geodata=[(5.1234 + step, 52.5678) for step in range(5)])
    pp.create_ext_grid(net, 10)
    for bus in range(10, 14):
        pp.create_line(net, bus, bus + 1, 1.5, "NAYY 4x50 SE", parallel=2 if bus == 10 else 1)
        pp.create_load(net, bus + 1, p_mw=0.2, scaling=0.5)
    return net


def test_loads_circuits_and_places(make, feeder):
    pp.create_load(feeder, 14, p_mw=0.2)
    pp.create_load(feeder, 14, p_mw=9, in_service=False)
    network = make(feeder)
    worst = network.rank(by="supply", singles="links", doubles="links")
    assert [(row["link_ids"], row["lost_load"]) for row in worst] == [
        (["line 0", "line 0:2"], 0.6),
        (["line 1"], 0.5),
        (["line 2"], 0.4),
        (["line 3"], 0.3),
    ]
    assert (network.distance({"lat": 52.5678, "lon": 5.1234}, 14), network.weight_unit) == (6, "km")


def test_only_a_generator_that_can_run_is_a_source(make, feeder):
    pp.create_sgen(feeder, 14, p_mw=1)
    pp.create_gen(feeder, 13, p_mw=0, max_p_mw=0)
    pp.create_gen(feeder, 13, p_mw=1, in_service=False)
    pp.create_gen(feeder, 12, p_mw=1)
    assert [row["id"] for row in make(feeder).nodes("source = true")] == [10, 12]


def test_a_bus_out_of_service_takes_its_lines_along(make, feeder, refused):
    feeder.bus.at[13, "in_service"] = False
    network = make(feeder)
    assert network.supply(list=True).list == [14]
    with refused("unknown_node"):
        network.distance(10, 13)


def test_what_is_broken_or_unread_is_named(make, feeder, refused):
    pp.create_storage(feeder, 12, p_mw=1, max_e_mwh=1)
    with pytest.warns(lacuna.InputWarning, match="`storage` was not read"):
        make(feeder)
    feeder.line.at[2, "to_bus"] = 99
    with refused("bad_graph", "line 2 ends at bus 99"):
        make(feeder)
    feeder.load.at[1, "p_mw"] = float("nan")
    with refused("bad_graph", "load 1 has no number"):
        make(feeder)
