"""Refusals and warnings."""

import inspect
import re
import warnings
from collections.abc import Iterable


class Error(Exception):
    """A refusal. A network is as it was before.

    Attributes:
        code: What HTTP would give, such as `unknown_node` or `over_budget`. Where a server gives no reply,
            it is `unreachable` or `timeout`.
        detail: The cause, for people.
        field: The argument that is wrong, if one is.

    >>> try:
    ...     backbone.distance("London", "Vienna", failed_nodes=["Atlantis"])
    ... except lacuna.Error as error:
    ...     print(error.code, error.field)
    unknown_node failed_nodes[0]
    """

    __module__ = "lacuna"

    def __init__(self, code: str, detail: str, field: str | None = None) -> None:
        if code == "bad_request":
            # The caller has never seen the JSON, or Rust's types.
            detail = re.sub(r" at line 1 column \d+$", "", detail)
            detail = re.sub(r"expected u(size|32|64)$", "expected a whole number from 0 up", detail)
        super().__init__(code, detail, field)
        self.code, self.detail, self.field = code, detail, field

    def __str__(self) -> str:
        return self.detail


class InputWarning(UserWarning):
    """Something in a graph or an edit was guessed or passed over, or a labeling was refused."""

    __module__ = "lacuna"


def bad_request(field: str, cause: str) -> Error:
    return Error("bad_request", f"{field}: {cause}", field)


def warn(messages: Iterable[str]) -> None:
    """Shows each message as coming from the caller's own line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=level)
