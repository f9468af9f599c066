"""Long work beside threads, signals and other processes."""

import multiprocessing
import signal
import sys
import threading
import time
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


def test_ctrl_c_is_heard_early_and_frees_the_cores(grid):
    """Unless it is cancelled, this work takes far longer than the wait for it below."""
    nodes, shares = [row["id"] for row in grid.nodes()], []

    def report(phase, done):
        if phase == "ranking" and done > 0:
            shares.append(done)
            if len(shares) == 1:
                threading.Thread(target=signal.raise_signal, args=[signal.SIGINT]).start()

    with pytest.raises(KeyboardInterrupt):
        grid.rank(pairs=list(zip(nodes, nodes[::-1], strict=True)) * 2, progress=report)
    assert shares[-1] < 0.9
    for _ in range(20):
        before = time.process_time()
        time.sleep(0.1)
        if time.process_time() - before < 0.002:
            return
    pytest.fail("the work goes on")


def test_a_bar_is_shown_and_cleared(grid, capsys):
    nodes = [row["id"] for row in grid.nodes()] * 100
    grid.distances(nodes, nodes[::-1], progress=True)
    *bars, blank, _ = capsys.readouterr().err.split("\r")[1:]
    assert bars[-1].startswith("distances") and "%" in bars[-1] and blank.isspace()


def test_questions_are_answered_during_an_edit():
    network, seen = lacuna.Network.from_networkx(nx.grid_2d_graph(200, 200), weight=None), set()
    doubled = [{"id": row["id"], "weight": 2} for row in network.links()]
    network.edit(set_links=doubled, progress=lambda *_: seen.add(network.distance((0, 0), (5, 5))))
    assert (seen, network.distance((0, 0), (5, 5))) == ({10}, 20)


def test_edits_from_many_threads_all_count(make):
    network = make(nx.path_graph(2, nx.MultiGraph), weight=None)
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda _: network.edit(add_links=[{"from": 0, "to": 1, "weight": 2}]), range(40)))
    assert {row["id"] for row in network.links()} == {(0, 1, key) for key in range(41)}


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
