"""Prints as JSON the types that each library gives the tables in the folders named."""

import json
import sys
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds


def describe(path: Path, parquet: bool) -> dict[str, Any]:
    arrow = ds.dataset(path, format="parquet" if parquet else "arrow").to_table()
    files = str(path / "*" if path.is_dir() else path)
    if parquet:
        pandas_frame = pd.read_parquet(path)
        polars_frame = pl.read_parquet(files)
        relation = duckdb.read_parquet(files)
    else:
        pandas_frame = arrow.to_pandas()
        polars_frame = pl.scan_ipc(files).collect()
        relation = duckdb.from_arrow(arrow)

    # A keyword would fail to parse here, or would give something other than the column.
    unquoted = relation.query("t", f"SELECT {', '.join(arrow.column_names)} FROM t")
    assert pa.table(unquoted).equals(arrow), path

    types: dict[str, Any] = {
        "pandas": pandas_frame.dtypes,
        "polars": polars_frame.dtypes,
        "duckdb": relation.types,
    }
    return {
        "rows": len(arrow),
        "all_null": [
            c for c in arrow.column_names if arrow[c].null_count == len(arrow)
        ],
        "types": {
            library: dict(zip(arrow.column_names, map(str, kinds), strict=True))
            for library, kinds in types.items()
        },
    }


def tables(folder: Path) -> dict[str, Any]:
    parquet = (folder / "summary.parquet").exists()
    return {
        path.stem: describe(path, parquet)
        for path in folder.iterdir()
        if path.suffix in (".parquet", ".arrow")
        or path.name in ("final", "trajectories", "events")
    }


if __name__ == "__main__":
    json.dump({name: tables(Path(name)) for name in sys.argv[1:]}, sys.stdout)
