"""Calls the program, and turns its events into warnings, progress and exceptions."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import IO, Any

PROGRAM = Path(__file__).with_name("bin") / (
    "herglotz.exe" if sys.platform == "win32" else "herglotz"
)


class Error(Exception):
    """The program failed, or refused a request."""


class ManifestError(Error, ValueError):
    """The manifest has a mistake."""


class RunWarning(UserWarning):
    """Something to know about a manifest or its results."""


def flags(**options: object) -> list[str]:
    """Returns a flag for each option that is neither None nor False."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif isinstance(value, os.PathLike):
            words.append(f"{flag}={os.fspath(value)}")
        elif value is not None and value is not False:
            words.append(f"{flag}={value}")
    return words


def ask(arguments: list[str], text: str = "", progress: bool = False) -> Any:
    """Gives a command --json and some standard input, and returns its result."""
    command, *rest = arguments
    return json.loads(call([command, "--json", *rest], text, progress, stacklevel=4))


def call(
    arguments: list[str], text: str = "", progress: bool = False, stacklevel: int = 3
) -> str:
    """Returns a command's output. Its warnings point so many frames up the stack."""
    line = _ProgressLine()
    complaints = []
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as printed:
        given.write(text.encode())
        given.seek(0)
        process = _start(arguments, given, printed)
        try:
            for event in map(_read_event, process.stderr or ()):
                if "progress" in event and progress:
                    line.show(event["progress"], event["time_left"])
                if message := event.get("warning") or event.get("note"):
                    line.clear()
                    warnings.warn(message, RunWarning, stacklevel=stacklevel)
                if "error" in event:
                    complaints.append(event["error"])
            process.communicate()
        except BaseException as cause:
            if _interrupt(process) and arguments[0] == "run":
                cause.add_note(
                    "The work so far is saved. "
                    "The same call, without overwrite, continues it."
                )
            raise
        finally:
            line.clear()
        printed.seek(0)
        output = printed.read().decode(errors="replace")
    if process.returncode == 0:
        return output
    failure = _read_event(output).get("error")
    if isinstance(failure, dict) and failure["kind"] == "manifest":
        raise ManifestError(failure["message"])
    ended = f"herglotz ended with status {process.returncode}"
    raise Error("\n".join(complaints) or ended)


def _start(
    arguments: list[str], given: IO[bytes], printed: IO[bytes]
) -> subprocess.Popen[str]:
    """Starts the program in a group of its own, so that an interrupt reaches it once.

    A second one would end it before it has saved.
    """
    group = 0
    if sys.platform == "win32":
        group = subprocess.CREATE_NEW_PROCESS_GROUP
    return subprocess.Popen(
        [PROGRAM, *arguments],
        stdin=given,
        stdout=printed,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
        creationflags=group,
    )


def _interrupt(process: subprocess.Popen[str]) -> bool:
    """Stops the program, and says whether it stopped in good order."""
    try:
        if sys.platform == "win32":
            process.send_signal(signal.CTRL_BREAK_EVENT)
        else:
            process.send_signal(signal.SIGINT)
        process.communicate()
    finally:  # a second interrupt does not wait
        process.kill()
        process.wait()
    return process.returncode == 128 + signal.SIGINT


def _read_event(line: str) -> dict[str, Any]:
    """Reads a line of JSON, or a plain one from a command that has no --json."""
    try:
        event = json.loads(line)
    except ValueError:
        event = None
    if isinstance(event, dict):
        return event
    if line.startswith("warning: "):
        return {"warning": line.removeprefix("warning: ").rstrip()}
    return {"error": line.removeprefix("herglotz: ").rstrip()}


class _ProgressLine:
    """One line that is rewritten, or in a log a new line now and then."""

    def __init__(self) -> None:
        self.live = "ipykernel" in sys.modules or bool(
            sys.stderr and sys.stderr.isatty()
        )
        self.started = time.monotonic()
        self.due = 1.0 if self.live else 10.0
        self.width = 0

    def show(self, fraction: float, time_left: str) -> None:
        elapsed = time.monotonic() - self.started
        if elapsed < self.due:
            return
        text = f"{int(1000 * fraction) / 10}% done, {time_left}"
        if self.live:
            self.width = max(self.width, len(text))
            print("\r" + text.ljust(self.width), end="", file=sys.stderr, flush=True)
            self.due = elapsed + min(elapsed / 10, 5)
        else:
            print(text, file=sys.stderr, flush=True)
            self.due = elapsed + min(max(elapsed / 4, 10), 600)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width, end="\r", file=sys.stderr, flush=True)
            self.width = 0
