import gc
import io
import os
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from colidx.cli import main

ROOT = Path(__file__).parent.parent
gc.set_threshold(200_000)  # as the command does

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A worker takes a file at a time. These go first, so that none is left to finish one alone.
LONGEST = (
    "tests/test_docs.py",
    "tests/history/",
    "tests/jobs/nightly/",
    "tests/rulebooks/",
    "tests/display/",
    "tests/storage/",
    "tests/vendors/",
)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(LONGEST))
    gc.freeze()  # what is imported by now lives to the end, and need not be searched for garbage


@pytest.fixture(scope="session", autouse=True)
def no_waiting_for_the_disk():
    """No test cuts the power. Those that start a process of their own still call the real one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda _: None)
        yield


@pytest.fixture(scope="session")
def shared():
    """The real data, which belongs to exchanges and vendors and so lives outside the project."""
    folder = Path(os.environ.get("COLIDX_REAL_DATA") or "not set").absolute()
    if not folder.is_dir():
        reason = "COLIDX_REAL_DATA names no folder of real market data"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    return folder


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)
    for name in ("COLIDX_DATA", "COLIDX_OUT", "COLIDX_CONFIGS", "COLIDX_LANG", "COLIDX_FORMAT"):
        monkeypatch.delenv(name, raising=False)

    def run(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, out.getvalue(), err.getvalue())

    return run


@pytest.fixture
def take(cli):
    """Import a path, or text saved under a name, into the folder `data`."""

    def run(source, *flags, name="in.csv"):
        if not isinstance(source, Path):
            Path(name).write_bytes(source.encode() if isinstance(source, str) else source)
            source = name
        run = cli("import", source, "--data", "data", *flags)
        return run._replace(err=" ".join(run.err.split()))

    return run
