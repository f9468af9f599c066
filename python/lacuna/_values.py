"""Python's, NumPy's and pandas' values as JSON."""

import datetime
import decimal
import json
import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import Error
from ._types import Json

EXACT_INTEGERS = 2**53


def plain(value: Any) -> Any:
    """An attribute's value as JSON can hold it. What is missing is None, and so is a geometry."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        # pandas holds a column of integers as floats once one is missing.
        is_whole = value.is_integer() and abs(value) <= EXACT_INTEGERS
        return None if math.isnan(value) else int(value) if is_whole else float(value)
    if isinstance(value, np.timedelta64):
        return plain(value / np.timedelta64(1, "s"))
    if isinstance(value, np.datetime64):
        return None if np.isnat(value) else str(value)
    if isinstance(value, np.floating):
        # A float32's 0.1 is meant as 0.1, which its own digits say and a wider float's do not.
        return plain(float(str(value)))
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, numbers.Real | decimal.Decimal):
        return plain(float(value))
    if type(value).__name__ in ("NAType", "NaTType") or hasattr(value, "__geo_interface__"):
        return None
    if isinstance(value, datetime.timedelta):
        return plain(value.total_seconds())
    if isinstance(value, Mapping):
        return attributes(value)
    if isinstance(value, np.ndarray):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(member) for member in value]
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=str)
    return str(value)


def attributes(values: Mapping[Any, Any]) -> Json:
    return {str(name): plain(value) for name, value in values.items()}


def _other(value: Any) -> Any:
    """What stands in a request for a value that JSON lacks."""
    if hasattr(value, "__geo_interface__"):
        return value.__geo_interface__
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, numbers.Real | decimal.Decimal):
        return float(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"{value!r:.80} is not a number, text, a list or a dict")


_REQUESTS = json.JSONEncoder(allow_nan=False, default=_other, separators=(",", ":"))


def to_json(request: Json) -> str:
    """A NaN is refused, since null would mean something else: in a change, it removes the link."""
    try:
        return _REQUESTS.encode(request)
    except (TypeError, ValueError, RecursionError) as error:
        if len(request) > 1:
            # One field at a time, to find the one at fault.
            for item in request.items():
                to_json(dict([item]))
        field = next(iter(request))
        cause = "a number is NaN or infinite" if "Out of range" in str(error) else str(error)
        raise Error("bad_request", f"{field}: {cause}", field) from None


def given(**fields: Any) -> Json:
    """The fields that are not None."""
    return {name: value for name, value in fields.items() if value is not None}
