"""How a Python peer talks to the benchmark.

The peer is started with a workload's name, compiles it and prints its version. Each
line it then reads is a number of seconds to run for, and is answered by a line of
JSON. So imports and compilation are never timed, and runs can take turns with others.
"""

import json
import sys
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

# A batch runs fresh paths and returns quantities with one value for each.
Batch = Callable[[], Mapping[str, Any]]


def measure(batch: Batch, seconds: float) -> dict[str, Any]:
    """Run batches for about so many seconds, and estimate each quantity's mean."""
    values: dict[str, list[Any]] = {}
    start, elapsed = time.perf_counter(), 0.0
    while not values or elapsed < seconds:
        for name, column in batch().items():
            values.setdefault(name, []).append(np.asarray(column))
        elapsed = time.perf_counter() - start
    columns = {name: np.concatenate(parts) for name, parts in values.items()}
    if any(column.dtype != np.float64 for column in columns.values()):
        raise TypeError("the comparison is in float64")
    paths = len(next(iter(columns.values())))
    means = {
        name: {"mean": column.mean(), "std_error": column.std(ddof=1) / paths**0.5}
        for name, column in columns.items()
    }
    return {"seconds": elapsed, "paths": paths, "means": means}


def serve(version: str, workloads: Mapping[str, Callable[[], Batch]]) -> None:
    """Answer requests for the workload named on the command line."""
    batch = workloads[sys.argv[1]]()
    measure(batch, 0)
    print(json.dumps(version), flush=True)
    for line in sys.stdin:
        print(json.dumps(measure(batch, float(line))), flush=True)
