"""Fills a large matrix of distances a band of rows at a time, so that little memory is needed beside it."""

import numpy as np

from ._backend import Backend
from ._errors import Error
from ._types import Floats, Json, Report

# What a selector matches cannot be cut into bands. The engine needs 1.6 GB for so many cells.
MOST_SELECTED_CELLS = 1 << 26


def _shape(backend: Backend, body: Json) -> tuple[int, int]:
    """Also checks both lists, since an error in a band would count its place from the start of that band."""
    rows = backend.matrix({**body, "to": []}, None)
    backend.matrix({**body, "from": []}, None)
    return len(rows), len(backend.matrix({**body, "from": body["to"], "to": []}, None))


def _empty(height: int, width: int) -> Floats:
    try:
        return np.empty((height, width))
    except MemoryError:
        raise Error("too_large", f"{height:,} × {width:,} distances do not fit in memory") from None


def in_bands(backend: Backend, body: Json, report: Report | None) -> Floats:
    starts, ends = body["from"], body["to"]
    has_selector = any(isinstance(item, dict) and item.keys() & {"where", "within"} for item in (*starts, *ends))
    if len(starts) * len(ends) <= backend.band_cells and not has_selector:
        return backend.matrix(body, report)
    height, width = _shape(backend, body)
    if (height - len(starts)) * width > MOST_SELECTED_CELLS:
        cause = f"from: selectors match too many starts for {width:,} ends; give their ids, which `nodes` lists"
        raise Error("too_large", cause, "from")
    matrix, filled, step = _empty(height, width), 0, backend.band_cells // (width or 1) or 1
    for first in range(0, len(starts), step):
        band = backend.matrix({**body, "from": starts[first : first + step]}, None)
        if band.shape[1] != width or filled + len(band) > height:
            break
        matrix[filled : filled + len(band)] = band
        filled += len(band)
        if report:
            report("answering", filled / height)
    if filled != height:
        raise Error("conflict", "the graph changed while the matrix was filled; ask again")
    return matrix
