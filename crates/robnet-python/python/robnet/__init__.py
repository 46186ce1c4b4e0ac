"""Plans networks under uncertain traffic and failures. Every answer is checked, and comes with a proven bound.

A job's keywords are the command's flags, with `_` for `-`. `help(robnet.design)` lists those of `design`.
"""

from . import robust
from ._answers import Assessment, Comparison, Estimated, Fitted, Replay, Verification
from ._errors import CheckError, Error, InputError, Note, SolverError
from ._jobs import (
    availability,
    check,
    compare,
    design,
    diff,
    disjoint,
    estimate,
    fit,
    migrate,
    read,
    route,
    schedule,
    simulate,
    upgrade,
    verify,
    weights,
)
from ._network import Network
from ._plan import Plan, read_plan
from ._robnet import VERSION
from ._watching import Progress

__version__: str = VERSION

__all__ = [
    "Assessment",
    "CheckError",
    "Comparison",
    "Error",
    "Estimated",
    "Fitted",
    "InputError",
    "Network",
    "Note",
    "Plan",
    "Progress",
    "Replay",
    "SolverError",
    "Verification",
    "availability",
    "check",
    "compare",
    "design",
    "diff",
    "disjoint",
    "estimate",
    "fit",
    "migrate",
    "read",
    "read_plan",
    "robust",
    "route",
    "schedule",
    "simulate",
    "upgrade",
    "verify",
    "weights",
]
