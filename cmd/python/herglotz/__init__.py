"""Monte Carlo runs of stochastic contact Hamiltonian systems and other SDEs.

This package drives the herglotz program that it holds, and reads what that writes.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from importlib.metadata import version
from typing import Any

from . import _program
from ._manifest import Manifest, manifest_arguments
from ._program import Error, ManifestError, RunWarning
from ._results import Report, Run

__all__ = [
    "Check",
    "Error",
    "ManifestError",
    "Report",
    "Run",
    "RunWarning",
    "check",
    "open",
    "run",
]
__version__ = version("herglotz")


def run(
    manifest: Manifest,
    *,
    set: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    backend: str | None = None,
    progress: bool = True,
) -> Run:
    """Runs a manifest, or continues an interrupted run of it.

    The manifest is a path, a dict, or TOML text of several lines. `set` replaces
    keys, such as "time.end". Without `out`, the results go to out/NAME-HASH, which
    changes with the manifest's meaning.
    """
    arguments, text = manifest_arguments(manifest, set)
    flags = _program.flags(
        out=out,
        unique_out=out is None,
        overwrite=overwrite,
        workers=workers,
        backend=backend,
    )
    return Run(_program.ask(["run", *flags, *arguments], text, progress))


def open(path: str | os.PathLike[str]) -> Run:
    """Opens the output folder of a run."""
    return Run(_program.ask(["status", "--", os.fspath(path)]))


@dataclass(frozen=True, repr=False)
class Check:
    """A valid manifest's equations and estimated cost."""

    name: str
    paths: int
    description: str
    core_seconds: float
    disk_bytes: float
    memory_bytes: float
    warnings: list[str]

    def __repr__(self) -> str:
        return self.description


def check(
    manifest: Manifest,
    *,
    set: Mapping[str, Any] | None = None,
    full: bool = False,
    backend: str | None = None,
) -> Check:
    """Validates a manifest, and writes nothing. `full` shows even long equations."""
    arguments, text = manifest_arguments(manifest, set)
    flags = _program.flags(full=full, backend=backend)
    answer = _program.ask(["check", *flags, *arguments], text)
    return Check(**{field.name: answer[field.name] for field in fields(Check)})
