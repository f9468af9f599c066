"""Long work beside threads, signals and other processes."""

import multiprocessing
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import lacuna

SIDE = 60


@pytest.fixture(scope="module")
def grid():
    return lacuna.Network.from_networkx(nx.grid_2d_graph(SIDE, SIDE), weight=None)


def long_works(grid):
    """Each takes many ticks of progress, unless it is stopped."""
    nodes = [row["id"] for row in grid.nodes()]
    larger = nx.grid_2d_graph(200, 200)
    return {
        "build": lambda progress: lacuna.Network.from_networkx(larger, weight=None, progress=progress),
        "formula": lambda progress: grid.formula("count(y, z: hops(x, y) <= 6 and hops(y, z) <= 6)", progress=progress),
        "distances": lambda progress: grid.distances(nodes * 100, nodes[::-1] * 100, progress=progress),
        "rank": lambda progress: grid.rank(pairs=list(zip(nodes[:600], nodes[::-1], strict=False)), progress=progress),
    }


WORKS = ["build", "formula", "distances", "rank"]


@pytest.mark.parametrize("work", WORKS)
def test_ctrl_c_from_another_thread_stops_long_work(grid, work):
    """Threads do not take turns here, so that one runs only if the work has released the GIL."""
    run, has_begun, interval = long_works(grid)[work], threading.Event(), sys.getswitchinterval()
    presser = threading.Thread(target=lambda: has_begun.wait() and signal.raise_signal(signal.SIGINT))
    presser.start()
    sys.setswitchinterval(1000)
    try:
        has_begun.set()
        with pytest.raises(KeyboardInterrupt):
            run(False)
    finally:
        sys.setswitchinterval(interval)
    assert grid.labelings == ["adjacency", "connectivity", "distance"]
    assert grid.distance((0, 0), (5, 5)) == 10


@pytest.mark.parametrize("work", WORKS)
def test_an_exception_from_a_report_stops_long_work(grid, work):
    def stop(phase, done):
        raise TimeoutError(phase, done)

    with pytest.raises(TimeoutError) as caught:
        long_works(grid)[work](stop)
    assert caught.value.args[0].isalpha() and 0 <= caught.value.args[1] <= 1
    assert grid.labelings == ["adjacency", "connectivity", "distance"]


def test_a_bar_is_shown_and_cleared(grid, capsys):
    nodes = [row["id"] for row in grid.nodes()] * 40
    grid.distances(nodes, nodes[::-1], progress=True)
    *bars, blank, _ = capsys.readouterr().err.split("\r")[1:]
    assert bars[-1].startswith("distances") and "%" in bars[-1] and blank.isspace()


def test_questions_go_on_during_edits(make):
    network = make(nx.path_graph(50), weight=None)

    def lengthen(link):
        network.edit(set_links=[{"from": link, "to": link + 1, "weight": 2}])
        return network.distance(0, 49)

    with ThreadPoolExecutor(4) as threads:
        assert all(50 <= length <= 98 for length in threads.map(lengthen, range(49)))
    assert network.distance(0, 49) == 98


def use_all_cores(network):
    network.edit(set_links=[{"from": 0, "to": 1, "weight": 1}])
    worst = network.rank(doubles="links", singles="none", top=1)[0]["cut_off"]
    value = network.check("forall x: exists y: adj(x, y)").value and network.formula("adj(x, y)")(x=0, y=1)
    return network.distances([0], [2], failed_nodes=[1]).tolist(), worst, value, network.solve("coloring").value


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_other_processes_take_a_network(make, method):
    network = make(nx.cycle_graph(10), weight=None)
    expected = use_all_cores(network)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply_async(use_all_cores, [network]).get(60) == expected == ([8], 5, True, 2)
