"""Turns Python values into a manifest and its settings."""

import os
from collections.abc import Mapping
from typing import Any

import tomli_w

from ._program import ManifestError

Manifest = str | os.PathLike[str] | Mapping[str, Any]


def manifest_arguments(
    manifest: Manifest, settings: Mapping[str, Any] | None
) -> tuple[list[str], str]:
    """Returns the last arguments of a command, and its standard input."""
    arguments = [
        f"--set={key}={_inline(_plain(value, key))}"
        for key, value in (settings or {}).items()
    ]
    if isinstance(manifest, Mapping):
        return [*arguments, "-"], tomli_w.dumps({"name": "run"} | _plain(manifest, ""))
    if isinstance(manifest, str) and "\n" in manifest:
        return [*arguments, "-"], manifest
    return [*arguments, "--", os.fspath(manifest)], ""


def _plain(value: Any, key: str) -> Any:
    """Returns a value in the types that TOML has."""
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars, and pandas' series
        value = value.tolist()
    if isinstance(value, Mapping):
        prefix = f"{key}." if key else ""
        return {str(k): _plain(v, f"{prefix}{k}") for k, v in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, f"{key}[{i}]") for i, item in enumerate(value, 1)]
    if isinstance(value, str | bool | int | float):
        return value
    raise ManifestError(
        f"{key}: a manifest cannot hold a {type(value).__name__}\n"
        "    use strings, numbers, bools, lists, arrays and dicts"
    )


def _inline(value: Any) -> str:
    """Writes a value on one line, where tomli_w would give a table a section."""
    if isinstance(value, dict):
        pairs = (f"{_inline(k)} = {_inline(v)}" for k, v in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")
