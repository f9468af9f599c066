"""A real server, and a way to make the same network in this process or on that server."""

import itertools
import os
import re
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import lacuna

ROOT = Path(__file__).parents[2]
PROGRAM = Path(os.environ.get("LACUNA", ROOT / "target/debug/lacuna")).resolve()
NAMES = (f"graph{number}" for number in itertools.count())


@contextmanager
def serving(folder, *flags, **variables):
    """The address of a new server on a free loopback port."""
    log = folder / "log"
    command = [PROGRAM, "serve", "--data", folder / "store", "--listen", "127.0.0.1:0", *flags]
    with log.open("w") as out, subprocess.Popen(command, stdout=out, stderr=out, env=variables) as process:
        try:
            while not (found := re.search(r"http://127\.0\.0\.1:\d+(?=\D)", log.read_text())):
                assert process.poll() is None, log.read_text()
                time.sleep(0.02)
            yield found[0]
        finally:
            process.kill()


@pytest.fixture(autouse=True)
def in_the_root(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.fixture(scope="session")
def url(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as address:
        yield address


def local(graph, nodes=None, **options):
    if isinstance(graph, nx.Graph):
        return lacuna.Network.from_networkx(graph, **options)
    if isinstance(graph, pd.DataFrame):
        return lacuna.Network.from_pandas(graph, nodes, **options)
    if isinstance(graph, dict):
        return lacuna.Network.from_pandapower(graph, **options)
    return lacuna.Network.read(graph, nodes, **options)


@pytest.fixture(params=["local", "server"])
def make(request):
    if request.param == "local":
        return local
    server = lacuna.connect(request.getfixturevalue("url"))
    return lambda *graph, **options: server.upload(next(NAMES), *graph, **options)


@pytest.fixture
def backbone(make):
    return make("examples/backbone.json")


@pytest.fixture
def refused():
    @contextmanager
    def check(code, cause=""):
        with pytest.raises(lacuna.Error, match=re.escape(cause) or None) as caught:
            yield
        assert caught.value.code == code, caught.value

    return check
