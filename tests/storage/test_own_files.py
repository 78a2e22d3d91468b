"""colidx replaces and removes only what it wrote, on any system."""

import errno
import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from colidx.cli import main
from colidx.storage.ownership import WRITTEN
from colidx.storage.results import publish
from tests.jobs.nightly.conftest import FLOAT_CAP, market
from tests.storage.kills import state_of, visible
from tests.storage.test_kills import PRICES, YAHOO, put
from tests.systems import copy_stored, needs_links
from tests.toy import QUARTERLY, define

RESULT = Path("out/toy/backtest")
MINE = dict.fromkeys(
    ("levels.xlsx", "summary.xlsx", "summary.html", "levels.json", "events.parquet", "tables.csv"),
    b"mine",
)


@pytest.fixture
def backtest(desk):
    def run(*more):
        return desk.cli("backtest", "--index", desk.index, "--data", desk.data, "--quiet", *more)

    return run


@pytest.mark.parametrize("has_list", [True, False], ids=["listed", "first release"])
@pytest.mark.parametrize(("first", "then"), [("csv", "xlsx"), ("xlsx", "csv"), ("parquet", "csv")])
def test_a_rerun_replaces_its_own_files_and_no_others(backtest, desk, has_list, first, then):
    backtest("--format", first, *(["--no-report"] if then == "csv" else []))
    if not has_list:
        (RESULT / WRITTEN).unlink()
        for workbook in RESULT.glob("toy-backtest-*.xlsx"):  # which that release did not write
            workbook.unlink()
    mine = MINE | {"reserve.csv": b"rank,security_id,name\n"}  # copied from another result
    if first == "parquet":
        del mine["events.parquet"]
    put(RESULT, mine)
    desk.load(market().price("A", "2022-03-22", 101))
    assert backtest("--format", then, "--no-report") == (0, "", "")
    backtest("--format", then, "--no-report", "--out", "fresh")
    assert state_of(RESULT) == state_of(Path("fresh/toy/backtest")) | mine


@pytest.mark.parametrize("has_list", [True, False], ids=["listed", "first release"])
def test_a_file_that_someone_changed_is_kept_under_another_name(backtest, has_list):
    backtest("--no-report")
    fresh = state_of(RESULT)
    if not has_list:
        (RESULT / WRITTEN).unlink()
    mine = {
        "levels.csv": fresh["levels.csv"].replace(b",", b";"),
        "events.csv": fresh["events.csv"] + b"checked\n",
        "levels.yours.csv": b"from before",
    }
    put(RESULT, mine)
    os.utime(RESULT / "events.csv", (0, (RESULT / "summary.json").stat().st_mtime + 60))
    run = backtest("--no-report")
    assert (run.status, "kept as levels.yours-2.csv" in run.err) == (0, True)
    assert state_of(RESULT) == fresh | {
        "levels.yours.csv": b"from before",
        "levels.yours-2.csv": mine["levels.csv"],
        "events.yours.csv": mine["events.csv"],
    }


def test_a_night_of_the_first_release_is_set_aside_without_other_peoples_files(cli):
    copy_stored("v1", ".")
    night = Path("out/toy/daily/2022-03-23")
    for path in night.iterdir():  # a checkout's times are arbitrary
        os.utime(path, (1e9, 1e9))
    earlier = state_of(night)
    put(night, MINE)
    put(night.parent, {"latest.txt": "mine"})
    given = "--index toy.yaml --data data --as-of 2022-03-23 --set base_value=7"
    assert '"result": "replaced"' in cli("nightly", *given.split(), "--json").out
    assert state_of(night / "superseded/1") == earlier
    assert state_of(night).items() >= MINE.items()
    assert (night.parent / "latest.yours.txt").read_text() == "mine"
    assert (night.parent / "latest.txt").read_text() == "2022-03-23\n"


def test_a_night_with_no_list_is_unchanged(desk):
    desk.run("2022-03-22")
    (desk.daily / "2022-03-22" / WRITTEN).unlink()
    put(desk.daily / "2022-03-22", MINE)
    before = state_of(desk.daily)
    assert "unchanged" in desk.run("2022-03-22").out
    assert state_of(desk.daily) == before


@needs_links
def test_an_open_log_and_a_linked_folder_survive(tmp_path):
    share, link = tmp_path / "share", tmp_path / "link"
    share.mkdir()
    link.symlink_to(share)
    with (link / "run.log").open("wb") as log:
        publish(link, {"a.csv": b"1"})
        publish(link, {"a.csv": b"2"})
        log.write(b"done")
    assert link.is_symlink() and visible(share) == {"a.csv": b"2", "run.log": b"done"}


def test_a_write_that_fails_leaves_the_old_folder(tmp_path):
    publish(tmp_path / "folder", {"a.csv": b"old"})
    before = state_of(tmp_path)
    for name in ("folder", "new"):
        with pytest.raises(OSError, match=name):
            publish(tmp_path / name, {"a.csv": b"new", "a.csv/b.csv": b""})
    assert state_of(tmp_path) == before


def test_a_new_folder_has_the_usual_permissions(tmp_path):
    publish(tmp_path / "result", {"part/a.csv": b""})
    (tmp_path / "usual").mkdir()
    assert len({(tmp_path / n).stat().st_mode for n in ("result", "result/part", "usual")}) == 1


@pytest.mark.parametrize("command", ["backtest", "nightly", "import"])
def test_a_file_open_in_excel_stops_the_change_before_it_starts(
    desk, backtest, take, excel, command
):
    held, run = {
        "backtest": ("reviews.csv", lambda: backtest("--no-report")),
        "nightly": ("opening.csv", lambda: desk.run("2022-03-22")),
        "import": ("prices.csv", lambda: take(YAHOO, "--security", "A")),
    }[command]
    if command != "import":
        run()
    desk.load(market().price("A", "2022-03-22", 101))
    Path("in.csv").write_bytes(YAHOO.encode())
    before = state_of(desk.root)
    excel.add(held)
    stopped = run()
    assert (stopped.status, f"{held}: is open in another program" in stopped.err) == (1, True)
    page = {"out/nightly.html": None}  # which tells of the failure
    assert state_of(desk.root) | page == before | page
    excel.clear()
    assert run().status == 0


@needs_links
def test_latest_where_a_link_cannot_be_renamed_over_and_then_cannot_be_made(desk, monkeypatch):
    def as_on_windows(old, new, replace=os.replace):
        if Path(new).is_dir():
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(old, new)

    def no_privilege(*_, **__):
        raise OSError(errno.EINVAL, "A required privilege is not held by the client")

    monkeypatch.setattr(os, "replace", as_on_windows)
    assert [desk.run(day).status for day in ("2022-03-22", "2022-03-23")] == [0, 0]
    assert (desk.daily / "latest").readlink() == Path("2022-03-23")
    assert (desk.daily / "latest.txt").read_text() == "2022-03-23\n"
    monkeypatch.setattr(os, "symlink", no_privilege)
    assert desk.run("2022-03-24").status == 0
    assert not (desk.daily / "latest").is_symlink()
    assert (desk.daily / "latest.txt").read_text() == "2022-03-24\n"


def test_import_expands_wildcards_itself(take):
    later = PRICES.replace("01-03", "01-04")
    put(Path("in [1]"), {"a.csv": PRICES, "b.csv": later, "~$a.csv": "\0", "c.txt": "?"})
    assert take(Path("in [1]/*.csv")).status == 0
    assert "Nothing changed" in take(later).out + take(PRICES).err
    assert "*.xlsx: no file matches" in take(Path("*.xlsx")).err


def two_indices(desk):
    other = define(desk.root, FLOAT_CAP, QUARTERLY.replace("toy", "other"), "other")
    return [*map(str, ("--index", desk.index, "--index", other, "--data", desk.data))]


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL], ids=["POSIX", "Windows"])
def test_a_closed_pipe_stops_only_the_printing(desk, code):
    class Closed(io.StringIO):
        def write(self, _):
            raise OSError(code, os.strerror(code))

    Path("in.csv").write_text(PRICES)
    for words in (
        ["backtest", *two_indices(desk), "--no-report"],
        ["nightly", *two_indices(desk), "--as-of", "2022-03-22"],
        ["import", "in.csv", "--data", "new"],
    ):
        with redirect_stdout(Closed()), redirect_stderr(Closed()), pytest.raises(SystemExit) as end:
            main(words)
        assert end.value.code == 0
    assert len(list(desk.out.rglob("levels.csv"))) == 4
    assert Path("new/prices.parquet").exists()


def test_a_real_closed_pipe(desk):
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "colidx", "backtest", *two_indices(desk), "--no-report"]
    assert subprocess.run(words, stdout=writer, stderr=writer).returncode == 0
    os.close(writer)
    assert len(list(desk.out.rglob("levels.csv"))) == 2
