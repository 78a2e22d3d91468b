"""Work shared with other processes gives what one process gives, whatever befalls them."""

import os
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from colidx.jobs.nightly import catching_up
from colidx.jobs.processes import shared_out
from tests.conftest import ROOT
from tests.jobs.nightly.conftest import Desk, market, snapshot


def where(parent, marker, item):
    """The parent holds its first item until a helper has had one."""
    if os.getpid() != parent:
        marker.touch()
        if marker.name == "dies":
            os._exit(1)
    while not marker.exists():
        time.sleep(0.01)
    return item * item, os.getpid()


@pytest.mark.parametrize(("fate", "processes"), [("lives", 2), ("dies", 1)])
def test_the_results_come_in_order_whoever_makes_them(tmp_path, fate, processes):
    work = partial(where, os.getpid(), tmp_path / fate)
    with shared_out(work, range(9), helpers=1) as results:
        squares, makers = zip(*results, strict=True)
    assert squares == (0, 1, 4, 9, 16, 25, 36, 49, 64)
    assert len(set(makers)) == processes


def test_a_helper_does_not_outlive_a_parent_that_is_killed():
    """It shares our pipe as standard error would, so the pipe ends only when it does."""
    code = (
        "import os, subprocess, time; from colidx.jobs.processes import shared_out\n"
        "subprocess.DEVNULL = None\n"
        "with shared_out(time.sleep, [0.05] * 4000, 1): time.sleep(1); os._exit(9)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, cwd=ROOT, timeout=60)
    assert run.returncode == 9


@pytest.mark.parametrize("language", ["en", "es"])
def test_nights_from_a_helper_are_the_same_bytes(cli, tmp_path, monkeypatch, language):
    desk = Desk(cli, tmp_path)
    toy = market().price("C", "2022-03-24", 10).action("B", "2022-03-28", "split", ratio=2)
    desk.load(toy.price("B", "2022-03-28", 50))
    desk.run("2022-03-22")
    shutil.copytree(desk.out, tmp_path / "before", symlinks=True)
    alone = desk.run("2022-03-31", "--lang", language), snapshot(desk.out)

    def all_by_a_helper(work, items, _):
        return shared_out(partial(slow_at_home, os.getpid(), work), items, 1)

    shutil.rmtree(desk.out)
    (tmp_path / "before").rename(desk.out)
    monkeypatch.setattr(catching_up, "shared_out", all_by_a_helper)
    assert (desk.run("2022-03-31", "--lang", language), snapshot(desk.out)) == alone
    assert (tmp_path / "2022-03-30").exists()


def slow_at_home(parent, work, day):
    made = work(day)
    if os.getpid() != parent and made:
        Path(str(day)).touch()
    for _ in range(3000):
        if os.getpid() == parent and not Path("2022-03-30").exists():
            time.sleep(0.01)
    return made
