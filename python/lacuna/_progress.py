"""A progress bar on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ._errors import bad_request
from ._types import Progress, Report

BAR_WIDTH = 24
TITLE_WIDTH = 24


@contextmanager
def watched(progress: Progress, title: str) -> Iterator[Report | None]:
    """What the work is to report to. Work that ends before its first report shows no bar."""
    if callable(progress) or not progress:
        yield progress or None
        return
    if progress is not True:
        raise bad_request("progress", "expected True, False or a function of a phase and a share")
    began, shown = time.monotonic(), ""

    def show(phase: str, done: float) -> None:
        nonlocal shown
        name, bar = title if phase in ("waiting", title) else f"{title}: {phase}", "#" * round(done * BAR_WIDTH)
        shown = f"{name:{TITLE_WIDTH}} [{bar:{BAR_WIDTH}}] {done:4.0%} {time.monotonic() - began:.0f} s"
        print("\r" + shown, end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print("\r" + " " * len(shown) + "\r", end="", file=sys.stderr, flush=True)
