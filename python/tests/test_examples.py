"""Runs the examples of the docstrings, on a network here and on a server, and those of the README and the manual."""

import doctest
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lacuna

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
MODULES = [lacuna, *(importlib.import_module(f"lacuna.{it.name}") for it in pkgutil.iter_modules(lacuna.__path__))]
DOCSTRINGS = [it for module in MODULES for it in doctest.DocTestFinder().find(module) if it.examples]
DOCSTRINGS += doctest.DocTestFinder().find(lacuna.Error, "lacuna.Error", module=False)[:1]


def run(examples, **names):
    examples.globs = {"lacuna": lacuna, **names}
    failed, tried = doctest.DocTestRunner(optionflags=FLAGS).run(examples)
    assert tried and not failed


@pytest.fixture(scope="module")
def demo(url):
    lacuna.connect(url).upload("backbone", Path(__file__).parents[2] / "examples/backbone.json")
    return url


@pytest.mark.parametrize("examples", DOCSTRINGS, ids=lambda examples: examples.name)
def test_a_docstring(examples, make, backbone, demo, tmp_path):
    run(examples, backbone=backbone, valley=make("examples/valley.m", weight="none"), url=demo, folder=tmp_path)


def test_every_public_method_has_an_example():
    classes = (lacuna.Scenario, lacuna.Network, lacuna.Formula, lacuna.Server)
    methods = [it for kind in classes for name, it in inspect.getmembers(kind, inspect.isroutine) if name[0] != "_"]
    assert methods and [method.__name__ for method in methods if ">>>" not in method.__doc__] == []


def test_the_manual(demo, tmp_path, monkeypatch):
    text = Path("docs/python.md").read_text().replace("http://localhost:7411", demo)
    (tmp_path / "examples").symlink_to(Path("examples").resolve())
    monkeypatch.chdir(tmp_path)
    blocks = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    run(doctest.DocTestParser().get_doctest(blocks, {}, "docs/python.md", None, 0))


def test_the_readme():
    blocks = r"```python\n(.*?)```\s+```text\n(.*?)```"
    code, printed = re.search(blocks, Path("README.md").read_text(), re.DOTALL).groups()
    assert subprocess.check_output([sys.executable, "-W", "error::UserWarning", "-c", code], text=True) == printed
