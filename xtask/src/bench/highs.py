"""Solves one model file by one method of HiGHS, on one thread, and prints the result as JSON.

Usage: python3 highs.py [MODEL METHOD SECONDS]. Without arguments it prints only the version.

Times are the processor's, so a busy machine does not count against HiGHS. Reading the file is not timed.
"""

import json
import os
import sys
import threading
import time

import highspy

# The first-order methods stop at this relative error, as robnet stops at a gap.
FIRST_ORDER_TOLERANCE = 1e-4

# How often the limit is looked at, in seconds. HiGHS's own limit is of wall time, and some phases overrun it.
WATCH_INTERVAL = 0.01

# robnet returns no basis either, so the interior-point methods go without crossover.
OPTIONS: dict[str, dict[str, str | float]] = {
    "simplex": {"solver": "simplex"},
    "ipx": {"solver": "ipx", "run_crossover": "off"},
    "hipo": {"solver": "hipo", "run_crossover": "off"},
    "pdlp": {"solver": "pdlp", "kkt_tolerance": FIRST_ORDER_TOLERANCE},
    "hipdlp": {"solver": "hipdlp", "kkt_tolerance": FIRST_ORDER_TOLERANCE},
    "branch-and-cut": {"mip_rel_gap": 1e-6},
}


def new_solver() -> highspy.Highs:
    return highspy.Highs()  # type: ignore[no-untyped-call]


def solve(path: str, method: str, limit: float) -> dict[str, float | bool | None]:
    """The time that the solve took or was given, the optimum if it found one, and the best plan of a MILP."""
    highs = new_solver()
    options: dict[str, str | float] = {"output_flag": False, "threads": 1, **OPTIONS[method]}
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            sys.exit(f"HiGHS refuses {name} = {value}; install it with: pip install 'highspy[extras]>=1.16'")
    if highs.readModel(path) == highspy.HighsStatus.kError:
        sys.exit(f"HiGHS cannot read {path}")
    plans: list[float] = []
    highs.cbMipImprovingSolution.subscribe(lambda event: plans.append(event.data_out.objective_function_value))
    started = time.process_time()
    solving = threading.Thread(target=highs.run, daemon=True)
    solving.start()
    while solving.is_alive() and time.process_time() - started < limit:
        solving.join(WATCH_INTERVAL)
    seconds, ended = time.process_time() - started, not solving.is_alive()
    # After presolve, a first-order solution may miss the tolerance slightly, and its status is then unknown.
    answers = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kUnknown)
    answered = ended and highs.getModelStatus() in answers
    optimum = highs.getObjectiveValue() if answered else None
    return {"seconds": seconds, "ended": ended, "optimum": optimum, "best": min(plans, default=optimum)}


def main() -> None:
    # HiGHS prints a banner before any option can silence it.
    result = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    answer = solve(sys.argv[1], sys.argv[2], float(sys.argv[3])) if sys.argv[1:] else new_solver().version()
    print(json.dumps(answer), file=result, flush=True)
    # A solve that is still running would hold up an orderly exit.
    os._exit(0)


if __name__ == "__main__":
    main()
