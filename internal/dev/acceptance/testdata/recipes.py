"""Runs each argument as a script, and prints the frames that they made as JSON."""

import json
import sys
from typing import Any

import pyarrow as pa


def frames(script: str) -> dict[str, list[dict[str, Any]]]:
    names: dict[str, Any] = {}
    exec(script, names)  # noqa: S102 - the scripts are those of the manual
    return {name: pa.table(names[name]).to_pylist() for name in ("curves", "at_end")}


if __name__ == "__main__":
    json.dump([frames(script) for script in sys.argv[1:]], sys.stdout)
