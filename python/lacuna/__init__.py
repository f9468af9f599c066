"""Exact answers to "what if these nodes fail?", for power, telecom and road networks.

Start from a `Network`, or `connect` to a server.

>>> backbone = lacuna.Network.read("examples/backbone.json")
>>> backbone.distance("London", "Vienna", failed_nodes=["Frankfurt"])
1430.0
"""

from ._errors import Error, InputWarning
from ._native import VERSION
from ._network import Network
from ._results import Check, Component, Connectivity, Cut, Harmed, Impact, Ranking, Route, Solution, Supply, Table
from ._scenario import Formula, Scenario
from ._server import Server, connect
from ._types import ReadOptions, WhatIf

__version__: str = VERSION

__all__ = [
    "Check",
    "Component",
    "Connectivity",
    "Cut",
    "Error",
    "Formula",
    "Harmed",
    "Impact",
    "InputWarning",
    "Network",
    "Ranking",
    "ReadOptions",
    "Route",
    "Scenario",
    "Server",
    "Solution",
    "Supply",
    "Table",
    "WhatIf",
    "connect",
]
