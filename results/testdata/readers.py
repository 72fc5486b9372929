"""Reads the sample tables of the Go tests with pyarrow, polars and DuckDB.

Each file in the folder given is named after its number of rows, but for `counting`.
"""

import sys
from functools import cache
from pathlib import Path

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

METADATA = {
    b"herglotz.format_version": b"1",
    b"herglotz.manifest": 'name = "ω"\npaths = 3\n'.encode(),
}


@cache
def sample(count: int) -> pa.Table:
    rows = range(count)
    schemes = ["paper", None, "ω", "heun"]
    return pa.table(
        {
            "point": pa.array([i // 100 - 1 for i in rows], pa.int32()),
            "param_ω": pa.array([(i // 50 % 3 - 1) / 4 for i in rows], pa.float64()),
            "scheme": pa.array([schemes[i // 3 % 4] for i in rows], pa.string()),
            "note": pa.nulls(count, pa.string()),
            "path": pa.array([(i - 2) << 33 for i in rows], pa.int64()),
            "q": pa.array([None if i % 11 < 3 else i / 7 for i in rows], pa.float64()),
            "residual": pa.nulls(count, pa.float64()),
            "converged": pa.array([i % 3 == 0 for i in rows], pa.bool_()),
        }
    )


def check_statistics(path: Path, want: pa.Table) -> None:
    """Readers skip row groups by these, so a wrong one loses rows silently."""
    metadata = pq.read_metadata(path)
    start = 0
    for index in range(metadata.num_row_groups):
        group = metadata.row_group(index)
        for column, name in enumerate(want.column_names):
            values = want[name].slice(start, group.num_rows)
            stats = group.column(column).statistics
            assert stats.null_count == values.null_count, name
            assert stats.has_min_max == (name in ("point", "param_ω", "scheme", "path"))
            if stats.has_min_max:
                assert {"min": stats.min, "max": stats.max} == pc.min_max(
                    values
                ).as_py()
        start += group.num_rows


def check(path: Path) -> None:
    want = sample(int(path.stem))
    if path.suffix == ".parquet":
        got = pq.read_table(path)
        frame = pl.read_parquet(path)
        relation = duckdb.read_parquet(str(path))
        check_statistics(path, want)
    else:
        got = pa.ipc.open_file(path).read_all()
        # After the padded magic, a file is a stream, with its end marked.
        assert pa.ipc.open_stream(path.read_bytes()[8:]).read_all().equals(want), path
        frame = pl.read_ipc(path)
        relation = duckdb.from_arrow(got)
    got.validate(full=True)
    assert got.equals(want), (path, got)
    assert got.schema.metadata == METADATA, (path, got.schema.metadata)
    expected = pl.DataFrame(want)
    assert frame.schema == expected.schema and frame.equals(expected), (path, frame)
    assert pa.table(relation).equals(want), (path, relation)
    condition = "scheme = 'ω' AND param_ω <= 0 AND path >= 0 AND q IS NOT NULL"
    assert (
        relation.filter(condition).fetchall()
        == duckdb.from_arrow(want).filter(condition).fetchall()
    ), path


def check_counting(path: Path) -> None:
    """Differences and dictionaries in Parquet give the rows of the plain Arrow file."""
    want = pa.ipc.open_file(path.with_suffix(".arrow")).read_all()
    assert (
        "DELTA_BINARY_PACKED" in pq.read_metadata(path).row_group(0).column(0).encodings
    )
    assert pq.read_table(path).equals(want)
    assert pl.read_parquet(path).equals(pl.DataFrame(want))
    assert pa.table(duckdb.read_parquet(str(path))).equals(want)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    paths = sorted(folder.glob("[0-9]*"))
    for file in paths:
        check(file)
    check_counting(folder / "counting.parquet")
    print(f"checked {len(paths)} files")
