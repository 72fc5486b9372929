"""Tests of the installed package. Package acceptance installs it and runs them."""

import html
import os
import signal
import subprocess
import sys
import time
import tomllib
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import herglotz

KUBO = """
paths = 100
schemes = ["herglotz"]
system = { hamiltonian = "p^2/2 + q^2/2 + alpha*s", noise = ["0.3*q"] }
parameters = { alpha = 0.1 }
initial = { q = 1, p = 0 }
time = { end = 1, step = 0.1 }
"""
ENDLESS = {"paths": 10**9, "time.end": 1000, "output.final": False}


def kubo(**changes: Any) -> dict[str, Any]:
    return tomllib.loads(KUBO) | changes


@pytest.fixture(autouse=True)
def empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


def test_a_file_text_and_a_dict_give_the_commands_rows() -> None:
    Path("-kubo.toml").write_text(KUBO)
    command = [sys.executable, "-m", "herglotz", "run", "./-kubo.toml", "--out=plain"]
    subprocess.run(command, check=True)
    manifests: list[Any] = ["-kubo.toml", Path("-kubo.toml"), KUBO, kubo()]
    for manifest in manifests:
        assert herglotz.run(manifest).moments.equals(
            pd.read_parquet("plain/moments.parquet")
        )
    assert herglotz.open("plain").final.equals(pd.read_parquet("plain/final"))


@pytest.mark.parametrize("table_format", ["parquet", "arrow"])
def test_every_table_on_disk_is_offered(table_format: str) -> None:
    settings = {"output.format": table_format, "measure.lyapunov": True}
    run = herglotz.run(kubo(), set=settings, out="-a [b] ü=%20")
    os.chdir("..")
    stored = {path.stem for path in run.path.iterdir()} - {"run", "checkpoints"}
    assert set(run.tables) == stored and stored <= set(dir(run))
    assert all(isinstance(getattr(run, name), pd.DataFrame) for name in stored)
    assert list(run.final.path) == list(range(100))
    with pytest.raises(AttributeError, match="no table 'momnets', only .*moments"):
        _ = run.momnets


def test_numpy_values_and_tables_in_lists() -> None:
    decay = {
        "paths": np.int64(64),
        "schemes": np.array(["euler-maruyama"]),
        "system": {"calculus": "ito", "drift": {"x": "-k*x"}, "diffusion": [{"x": 1}]},
        "parameters": {"k": np.linspace(1, 2, 3)},
        "initial": {"x": np.float32(2)},
        "time": {"end": np.array(1.0), "step": (np.float64(0.5),)},
        "output": {"final": np.False_},
    }
    still = {"system.diffusion": [{"x": np.float64(0)}], "name": 'a "b"\\ = 1'}
    run = herglotz.run(decay, set=still)
    assert run.name == still["name"] and "final" not in run
    assert list(run.moments.query("time == 1")["mean"]) == [0.5, 0.125, 0]


def test_indexed_keys() -> None:
    ring = {
        "paths": 1,
        "schemes": ["euler-maruyama"],
        "indices": {"i": {"to": np.int64(3), "periodic": True}},
        "arrays": {"start": np.arange(3.0)},
        "system": {
            "calculus": "ito",
            "drift": {"x[i]": "0"},
            "diffusion": [{"each": "i", "x[i]": 0}],
        },
        "initial": {"x[i]": "start[i]"},
        "time": {"end": 1, "step": 1},
    }
    run = herglotz.run(ring, set={"system.drift.x[i]": "x[i+1]"})
    assert list(run.final.loc[0, ["x1", "x2", "x3"]]) == [1, 3, 2]


def test_an_edited_cell_runs_again_and_overwrites_nothing() -> None:
    first = herglotz.run(kubo())
    written = (first.path / "moments.parquet").stat().st_mtime_ns
    edits = [kubo(seed=5), kubo(paths=50), kubo(paths=200), kubo()]
    folders = [herglotz.run(manifest).path for manifest in edits]
    assert len(set(folders)) == 4 and folders[-1] == first.path
    assert (first.path / "moments.parquet").stat().st_mtime_ns == written


def test_a_chosen_folder_is_guarded() -> None:
    first = herglotz.run(kubo(), out="mine")
    with pytest.raises(herglotz.Error, match="another manifest"):
        herglotz.run(kubo(seed=5), out="mine")
    herglotz.run(kubo(seed=5), out="mine", overwrite=True)
    with pytest.raises(herglotz.Error, match="has changed"):
        _ = first.moments


def test_mistakes() -> None:
    Path("bad.toml").write_text(KUBO.replace("alpha*s", "alhpa*s"))
    command = [sys.executable, "-m", "herglotz", "check", "bad.toml"]
    printed = subprocess.run(command, capture_output=True, text=True, check=False)
    for call in (herglotz.run, herglotz.check):
        with pytest.raises(herglotz.ManifestError) as raised:
            call("bad.toml")
        assert f"{raised.value}\n" == printed.stderr
    with pytest.raises(herglotz.ManifestError, match=r"time.step\[2\].*NoneType"):
        herglotz.run(kubo(time={"step": [0.1, None]}))
    with pytest.raises(herglotz.Error, match="at least 1"):
        herglotz.run(kubo(), workers=0)
    with pytest.raises(herglotz.Error, match="nowhere holds no run"):
        herglotz.open("nowhere")
    assert not Path("out").exists()


def test_check() -> None:
    checked = herglotz.check(kubo(), set={"paths": 1e6})
    assert checked.paths == 10**6 and checked.core_seconds > 0
    assert "Estimated cost" in repr(checked)


def test_warnings_point_at_the_caller() -> None:
    explosive = {"system.hamiltonian": "p^2/2 - q^8", "time.end": 10}
    with pytest.warns(herglotz.RunWarning) as caught:
        run = herglotz.run(kubo(), set=explosive)
    assert [str(warning.message) for warning in caught] == run.warnings
    assert any("failed" in warning for warning in run.warnings)
    assert {warning.filename for warning in caught} == {__file__}
    with warnings.catch_warnings(action="error"), pytest.raises(herglotz.RunWarning):
        herglotz.run(kubo(), set=explosive)


def test_the_report_is_framed_and_names_stay_text() -> None:
    report = herglotz.run(kubo(name='"><script>')).report()
    frame = report._repr_html_()
    assert frame.count("<") == 2 and "svg" in frame
    assert '<base href="about:srcdoc">' in html.unescape(frame)
    assert "<script>" not in html.unescape(frame)


def test_the_report_takes_its_options() -> None:
    run = herglotz.run(kubo(observables={"energy": "(p^2 + q^2)/2"}))
    report = run.report(out=Path("-paper"), quantities=["p"], phase=("q", "energy"))
    assert report.path == Path("-paper/report.html").absolute()
    assert not (run.path / "report.html").exists()
    means, phase = (
        (report.path.parent / "figures" / name).read_text(encoding="utf-8")
        for name in ("means.svg", "phase.svg")
    )
    assert ">p<" in means and ">q<" not in means
    assert ">energy" in phase and ">p<" not in phase
    with pytest.raises(herglotz.Error, match='did you mean "energy"'):
        run.report(quantities="q,enrgy")


def start_endless_run() -> subprocess.Popen[bytes]:
    """Returns a Python that has shown progress, as it does under a notebook."""
    script = (
        "import sys, herglotz; sys.modules['ipykernel'] = sys\n"
        f"herglotz.run({KUBO!r}, set={ENDLESS!r}, out='long', workers=1)"
    )
    python = subprocess.Popen(
        [sys.executable, "-c", script], stderr=subprocess.PIPE, start_new_session=True
    )
    assert python.stderr and b"% done" in python.stderr.read(12)
    return python


def shard_status() -> Any:
    return herglotz._program.ask(["status", "long"])["shards"][0]


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
def test_an_interrupt_saves_and_so_does_a_lost_kernel() -> None:
    python = start_endless_run()
    os.killpg(python.pid, signal.SIGINT)  # as Jupyter and a terminal do
    assert b"KeyboardInterrupt\nThe work so far is saved" in python.communicate()[1]
    saved = shard_status()
    assert saved["state"] == "unfinished" and saved["fraction"] > 0
    with pytest.raises(AttributeError, match="not complete"):
        _ = herglotz.open("long").moments

    python = start_endless_run()
    python.kill()
    python.communicate()
    deadline = time.monotonic() + 60
    while shard_status()["state"] == "running":
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert shard_status()["fraction"] > saved["fraction"]
