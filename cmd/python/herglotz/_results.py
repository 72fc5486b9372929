"""A run's tables and its report."""

from __future__ import annotations

import html
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _program

if TYPE_CHECKING:
    import pandas as pd


class Run:
    """The output folder of a run. Each table is an attribute, read on first use."""

    def __init__(self, described: dict[str, Any]) -> None:
        self.path = Path(described["dir"]).absolute()
        self.name: str = described["name"]
        self.complete: bool = described["complete"]
        self.paths: int = described["paths"]
        self.manifest: str = described["manifest"]
        self.warnings: list[str] = described["warnings"]
        self.tables: list[str] = list(described["tables"])
        self._summary: str = described["summary"]
        self._format: str = described["table_format"]
        self._stamps = {
            name: {str(Path(file).absolute()): _stamp(file) for file in table["files"]}
            for name, table in described["tables"].items()
        }
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise KeyError(self._lacks(name))
        if name not in self._frames:
            self._frames[name] = self._read(name)
        return self._frames[name]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_"):  # copying and displaying probe for such names
            raise AttributeError(name)
        if name not in self.tables:
            raise AttributeError(self._lacks(name))
        return self[name]

    def __contains__(self, name: str) -> bool:
        return name in self.tables

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        if not self.complete:
            return f"The run in {self.path} is not complete."
        return f"{self._summary}\nTables in {self.path}: {', '.join(self.tables)}"

    def report(
        self,
        *,
        out: str | os.PathLike[str] | None = None,
        quantities: str | Iterable[str] | None = None,
        phase: str | Iterable[str] | None = None,
    ) -> Report:
        """Draws the figures, as `herglotz report` does. A notebook shows the page."""
        flags = _program.flags(
            out=out, quantities=_joined(quantities), phase=_joined(phase)
        )
        _program.call(["report", *flags, str(self.path)])
        return Report(Path(out or self.path).absolute() / "report.html")

    def _lacks(self, name: str) -> str:
        if not self.complete:
            return f"the run in {self.path} is not complete, so it has no tables"
        return f"the run has no table {name!r}, only {', '.join(self.tables)}"

    def _read(self, name: str) -> pd.DataFrame:
        # Importing this takes longer than most commands do.
        import pyarrow.dataset

        stamps = self._stamps[name]
        if any(_stamp(file) != stamp for file, stamp in stamps.items()):
            raise _program.Error(
                f"the table {name} in {self.path} has changed since this run was "
                "opened; open it again"
            )
        files = pyarrow.dataset.dataset(list(stamps), format=self._format)
        return files.to_table().to_pandas()


@dataclass(frozen=True)
class Report:
    """A report's page. Its figures lie beside it, as SVG and PDF."""

    path: Path

    def _repr_html_(self) -> str:
        # The frame keeps the page's styles from the notebook's. Without a base, a
        # link within the page would load the notebook into the frame.
        page = self.path.read_text(encoding="utf-8")
        page = page.replace("<title", '<base href="about:srcdoc"><title', 1)
        return (
            '<iframe title="Report" sandbox style="width:100%;height:720px;border:0" '
            f'srcdoc="{html.escape(page)}"></iframe>'
        )


def _stamp(file: str) -> tuple[int, int] | None:
    try:
        status = os.stat(file)
    except FileNotFoundError:
        return None
    return status.st_mtime_ns, status.st_size


def _joined(names: str | Iterable[str] | None) -> str | None:
    return names if names is None or isinstance(names, str) else ",".join(names)
