"""Lets pip install from the source, by having the release command build the wheel."""

import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path


class UnsupportedOperation(Exception):
    """Tells a front end to build the wheel straight from the source (PEP 517)."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("the repository is the source distribution")


def build_wheel(
    wheel_directory: str,
    config_settings: object = None,
    metadata_directory: str | None = None,
) -> str:
    if shutil.which("go") is None:
        raise SystemExit(
            "Installing herglotz from its source needs Go on PATH. A wheel needs none."
        )
    # Python's processor counts, which under emulation is not Go's.
    machine = platform.machine().lower()
    processor = {"x86_64": "amd64", "aarch64": "arm64"}.get(machine, machine)
    target = f"{platform.system().lower()}/{processor}"
    # With a release's settings, the command shares its compilation with the program.
    settings = {"GOOS": "", "GOARCH": "", "CGO_ENABLED": "0", "GOWORK": "off"}
    command = ["go", "run", "-trimpath", "./internal/dev/release", "-archives=false"]
    with tempfile.TemporaryDirectory() as out:
        subprocess.run(
            [*command, f"-targets={target}", f"-out={out}"],
            env=os.environ | settings,
            check=True,
        )
        [wheel] = Path(out).glob("*.whl")
        shutil.copy(wheel, wheel_directory)
    return wheel.name
