"""A kill at any file operation loses no row and no night."""

import shutil
from functools import cache
from pathlib import Path

import pytest

from colidx.errors import ColidxError
from colidx.jobs.nightly.night import Nights
from colidx.storage.data_folder import changing, finish_import
from colidx.storage.results import publish
from colidx.tables import folder as loader
from colidx.tables.folder import load_folder
from colidx.tables.journal import JOURNAL
from tests.jobs.nightly.conftest import market
from tests.storage.kills import kills, restore, state_of, visible

PRICES = "date,security_id,close\n2022-01-03,A,10\n"
OTHERS = {
    "securities.csv": "security_id\nA\n",
    "shares.csv": "date,security_id,shares,free_float\n2022-01-03,A,5,1\n",
}
YAHOO = "Date,Open,High,Low,Close,Volume,Dividends\n2022-01-04,1,1,1,11,5,2\n"
BEFORE, AFTER = ([10], []), ([10, 11], [2])


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


def figures(folder):
    tables = load_folder(folder)
    return sorted(tables["prices"]["close"]), tables["dividends"]["amount"].to_list()


@pytest.mark.parametrize("form", ["prices.parquet", "prices/1.csv"])
def test_import(take, tmp_path, form):
    data = tmp_path / "data"
    put(data, OTHERS)
    take(PRICES) if form == "prices.parquet" else put(data, {form: PRICES})
    with kills(data, tmp_path / "kills") as copies:
        assert take(YAHOO, "--security", "A").status == 0
    after, seen = state_of(data), []
    for copy in copies:
        restore(copy, data)
        seen.append(figures(data))
        assert state_of(data) == state_of(copy)  # that reader wrote nothing
        assert take(YAHOO, "--security", "A").status == 0
        assert state_of(data) == after
    turn = seen.index(AFTER)
    assert turn > 3 and seen == [BEFORE] * turn + [AFTER] * (len(seen) - turn)


def test_writes_moves_and_deletes_with_a_second_kill_while_finishing(tmp_path):
    data = tmp_path / "data"
    put(data, {"a": "1", "b": "2", "c": "3"})
    before = state_of(data)
    after = {"a": b"4", "c": b"5", "kept": False, "kept/a": b"1", "new": False, "new/d": b"6"}
    with kills(data, tmp_path / "first") as copies, changing(data) as change:
        change.move("a", "kept/a")
        change.delete("b")
        for name, content in {"a": b"4", "c": b"5", "new/d": b"6"}.items():
            change.write(name, content)
    for copy in copies:
        restore(copy, data)
        expected = before if visible(data) == before and not (data / JOURNAL).exists() else after
        with kills(data, tmp_path / f"second{copy.name}") as again:
            finish_import(data)
        assert visible(data) == expected
        for second in again if (copy / JOURNAL).exists() else ():
            finish_import(second)
            assert visible(second) == after


@pytest.fixture
def half_made(take, tmp_path):
    """An import killed as soon as its journal is there."""
    data = tmp_path / "data"
    put(data, OTHERS)
    take(PRICES)
    with kills(data, tmp_path / "kills") as copies:
        take(YAHOO, "--security", "A")
    restore(next(copy for copy in copies if (copy / JOURNAL).exists()), data)
    return data


@pytest.mark.parametrize(
    "command", ["check --data data", "backtest --index ftse-col20 --data data", "init ."]
)
def test_any_command_finishes_an_import(cli, half_made, command):
    cli(*command.split())
    assert not list(half_made.glob(".colidx.[lw]*"))
    assert figures(half_made) == AFTER


def test_a_reader_who_may_not_write_sees_the_import_whole(half_made, monkeypatch):
    monkeypatch.setattr("os.access", lambda *_: False)
    (half_made / ".colidx.lock").unlink()
    killed = state_of(half_made)
    finish_import(half_made)
    assert (figures(half_made), state_of(half_made)) == (AFTER, killed)


def test_an_import_that_ends_while_the_folder_is_being_read(take, tmp_path, monkeypatch):
    put(tmp_path / "data", OTHERS)
    take(PRICES)
    read, waiting = loader.read_path, [YAHOO]

    def then_import(path, *more):
        rows = read(path, *more)
        if path.stem == "prices" and waiting:
            take(waiting.pop(), "--security", "A")
        return rows

    monkeypatch.setattr(loader, "read_path", then_import)
    assert figures(tmp_path / "data") == AFTER


def test_a_file_saved_after_the_kill_is_kept(half_made, capsys):
    put(half_made, {"prices.parquet": "mine"})
    finish_import(half_made)
    assert (half_made / "prices.yours.parquet").read_text() == "mine"
    assert "kept as prices.yours.parquet" in capsys.readouterr().err


@pytest.mark.parametrize("text", ["{", '{"deletes": ["../in.csv"]}', '{"format_version": 2}'])
def test_a_journal_that_cannot_be_read_is_not_passed_over(take, half_made, text):
    put(half_made, {JOURNAL: text})
    assert "a change was interrupted" in take(PRICES).err
    with pytest.raises(ColidxError, match="a change was interrupted"):
        load_folder(half_made)


@pytest.mark.parametrize(
    "step", ["staging", "archived", "set aside", "only old", "one in", "out of sight"]
)
def test_what_a_killed_import_of_the_first_release_left(take, tmp_path, monkeypatch, step):
    home = "data/.data.import" if step == "one in" else ".data.import"  # as on a mount point
    data, work = tmp_path / "data", tmp_path / home
    put(data, OTHERS)
    take(PRICES)
    old = (data / "prices.parquet").read_bytes()
    take(YAHOO, "--security", "A")
    new, paid = ((data / f"{name}.parquet").read_bytes() for name in ("prices", "dividends"))
    shutil.rmtree(data)
    rest = {"new/dividends.parquet": paid}
    staged, aside = {"new/prices.parquet": new} | rest, {"old/prices.parquet": old}
    in_folder, in_work, expected = {
        "staging": ({"prices.parquet": old}, {"new/prices.parquet": new[:9]}, BEFORE),
        "archived": ({"superseded/1/prices.csv": PRICES}, staged, AFTER),
        "set aside": ({}, staged | aside, AFTER),
        "only old": ({}, aside, BEFORE),
        "one in": ({"prices.parquet": new}, rest | aside, AFTER),
        "out of sight": ({"prices.parquet": old}, rest | aside, BEFORE),
    }[step]
    put(data, OTHERS | in_folder)
    put(work, in_work)
    if step == "set aside":
        with monkeypatch.context() as patch, pytest.raises(ColidxError, match="half made"):
            patch.setattr("os.access", lambda *_: False)
            finish_import(data)
    assert take(PRICES).status == 0
    assert (figures(data), work.exists()) == (expected, False)
    assert step == "archived" or old in state_of(data).values()


def test_a_result(tmp_path):
    folder, files = tmp_path / "result", {"a.csv": b"3", "c.csv": b"4"}
    publish(folder, {"a.csv": b"1", "b.csv": b"2"})
    put(folder, {"c.csv": "mine"})
    with kills(folder, tmp_path / "kills") as copies:
        publish(folder, files)
    for copy in copies:
        publish(copy, files)
        assert visible(copy) == files | {"c.yours.csv": b"mine"}


@pytest.mark.parametrize("session", ["2022-03-22", "2022-03-24"], ids=["again", "catching up"])
def test_nightly(desk, monkeypatch, session):
    """A workbook holds all the tables, so there are fewer steps that are alike."""
    desk.run("2022-03-22", "--format", "xlsx")
    desk.load(market().price("A", "2022-03-22", 101))
    computed, compute = {}, Nights.of

    def once(nights, definition, day):  # the data stays the same from here on
        return computed.get(day) or computed.setdefault(day, compute(nights, definition, day))

    monkeypatch.setattr(Nights, "of", once)
    monkeypatch.setattr("colidx.storage.workbook.workbook_bytes", lambda _, s: repr(s).encode())
    monkeypatch.setattr("colidx.jobs.nightly.job.load_folder", cache(load_folder))
    with kills(desk.out, desk.root / "kills") as copies:
        assert desk.run(session, "--format", "xlsx", "--quiet").status == 0
    after = state_of(desk.out)
    assert len(copies) > 20
    for copy in copies:
        restore(copy, desk.out)
        for night in desk.nights()[1:]:  # a new night appears whole
            within = Path("toy/daily", night)
            assert state_of(copy / within) == state_of(copies[-1] / within)
        assert desk.run(session, "--format", "xlsx", "--quiet").status == 0
        assert state_of(desk.out) == after
