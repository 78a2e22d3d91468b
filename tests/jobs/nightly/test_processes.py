"""Real processes: the lock, kills, a failed write, and cron's environment."""

import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path
from subprocess import PIPE

from tests.jobs.nightly.conftest import snapshot
from tests.systems import LATEST

DRIVER = [sys.executable, str(Path(__file__).with_name("driver.py"))]
OF_WINDOWS = ("SYSTEMROOT", "PROCESSOR_ARCHITECTURE")
COLIDX = [sys.executable, "-m", "colidx"]


def undisturbed(desk, session):
    """The output as it is, and as a run would leave it; it is then put back as it was."""
    spare = shutil.copytree(desk.out, desk.root / "spare", symlinks=True)
    assert desk.run(session).status == 0
    after = snapshot(desk.out)
    shutil.rmtree(desk.out)
    spare.rename(desk.out)
    return snapshot(desk.out), after


def test_a_second_run_exits_4_and_a_killed_run_leaves_no_lock(desk):
    arguments = [*DRIVER, "pause", "open", "closing.csv", *desk.arguments("2022-03-22")]
    with subprocess.Popen(arguments, stdin=PIPE, stdout=PIPE, text=True) as first:
        assert first.stdout.readline() == "paused\n"
        half_written = snapshot(desk.out)
        second = desk.run("2022-03-22")
        assert (second.status, "another nightly run" in second.err) == (4, True)
        assert snapshot(desk.out) == half_written
        first.kill()
    assert desk.run("2022-03-22", "--quiet") == (0, "", "")
    assert sorted(path.name for path in desk.daily.iterdir()) == ["2022-03-22", *LATEST]


def test_a_night_set_aside_by_a_killed_run_is_put_back(desk):
    """In 0.1.0 there was a moment when the old folder was away and the new not in."""
    desk.run("2022-03-22")
    whole = snapshot(desk.out)
    (desk.daily / ".colidx-killed").mkdir()
    (desk.daily / "2022-03-22").rename(desk.daily / ".colidx-killed" / "old")
    assert "unchanged" in desk.run("2022-03-22").out
    assert snapshot(desk.out) == whole


def with_little_room(words):
    """The first tables fit, and neither a later file nor the page does."""
    if sys.platform == "win32":  # which has no limit on a file's size
        command, limit = [*DRIVER, "fill", "open", "record.json,nightly.html"], None
    else:
        import resource

        command, limit = COLIDX, partial(resource.setrlimit, resource.RLIMIT_FSIZE, (600, 600))
    return subprocess.run([*command, *words], capture_output=True, text=True, preexec_fn=limit)


def test_a_failed_write_leaves_no_trace(desk):
    desk.run("2022-03-22")
    before, after = undisturbed(desk, "2022-03-24")
    run = with_little_room(desk.arguments("2022-03-24", "--quiet"))
    assert (run.returncode, run.stdout) == (1, "")
    assert f"toy: {desk.daily / '2022-03-23'}" in run.stderr
    assert "nightly.html: could not be made" in run.stderr
    assert snapshot(desk.out) == before
    desk.run("2022-03-24")
    assert snapshot(desk.out) == after


def test_a_bare_environment_gives_a_plain_log_and_the_same_bytes(desk):
    desk.rules("name: Índice de Bogotá\nweighting: {by: float_cap}")
    desk.run("2022-03-22")
    _, after = undisturbed(desk, "2022-03-23")
    bare = {"PATH": "/usr/bin:/bin", "LC_ALL": "POSIX", "PYTHONUTF8": "0", "TZ": "Asia/Tokyo"}
    # Windows sets these for every process, and Python and polars need them.
    bare |= {name: os.environ[name] for name in OF_WINDOWS if name in os.environ}
    arguments = [*COLIDX, *desk.arguments("2022-03-23")]
    run = subprocess.run(
        arguments, env=bare, cwd="/", stdin=subprocess.DEVNULL, capture_output=True
    )
    assert run.returncode == 0
    assert run.stderr.startswith(b"warning: The data has no dividends")
    assert b"\x1b" not in run.stderr
    assert b"close of 2022-03-23" in run.stdout
    assert not {*b"\x1b\r"} & {*run.stdout.replace(os.linesep.encode(), b"")}
    assert snapshot(desk.out) == after
