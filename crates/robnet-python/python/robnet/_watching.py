"""Notes as warnings, and progress as a callback or a bar."""

import inspect
import math
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from ._errors import Note

_BAR_WIDTH = 24


@dataclass(frozen=True)
class Progress:
    """The best objective and bound after so many seconds. Either may be missing at first."""

    seconds: float
    objective: float | None
    bound: float | None


Listener: TypeAlias = Callable[[Progress], object] | bool | None


def warn(notes: Iterable[str]) -> None:
    """Warns of each note at the line that called robnet."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(note, Note, stacklevel=level)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


class Watcher:
    """What a running job talks to. `tidy` rewrites each note first."""

    def __init__(self, listener: Listener = None, tidy: Callable[[str], str] = str) -> None:
        self._listener, self._tidy, self._started, self._has_drawn = listener, tidy, time.monotonic(), False

    def note(self, text: str) -> None:
        warn([self._tidy(text)])

    def progress(self, objective: float | None, bound: float | None) -> None:
        progress = Progress(time.monotonic() - self._started, _finite(objective), _finite(bound))
        if callable(self._listener):
            self._listener(progress)
        elif self._listener and progress.objective:
            self._draw(progress.seconds, progress.objective, progress.bound or 0.0)

    def _draw(self, seconds: float, objective: float, bound: float) -> None:
        """The bar fills as the bound nears the objective."""
        bar = "#" * round(_BAR_WIDTH * min(bound / objective, 1.0))
        line = f"[{bar:<{_BAR_WIDTH}}] {seconds:6.1f} s  objective {objective:<12.7g} bound {bound:<12.7g}"
        print(f"\r{line}", end="", file=sys.stderr, flush=True)
        self._has_drawn = True

    def close(self) -> None:
        if self._has_drawn:
            print(file=sys.stderr)
