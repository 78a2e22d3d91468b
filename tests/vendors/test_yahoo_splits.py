"""Yahoo's splits, listed in another file than the figures that they restate.

A share closes at 4,000 and 3,800, pays 200 on the second day, splits 4 for 1, and closes at 960.
"""

from pathlib import Path

import pytest

from tests.importing import stored

BARS = "Date,Open,High,Low,Close,Adj Close,Volume\n"
SPLITS = "Date,Stock Splits\n2024-02-20,4.0\n"
ACTION = "security_id,date,kind,ratio\nAAA,2024-02-20,split,4\n"
DIVIDENDS = "Date,Dividends\n2024-02-07,50\n"
RESTATED = [("2024-02-06", 1000, 400), ("2024-02-07", 950, 800)]
TRADED = [("2024-02-06", 4000, 100), ("2024-02-07", 3800, 200)]
AFTER = [("2024-02-20", 960, 500)]


def bars(rows):
    return BARS + "".join(f"{day},1,1,1,{close},1,{volume}\n" for day, close, volume in rows)


def closes():
    return [(day, close, volume) for day, _, close, volume in stored("prices")]


def amounts():
    return [row[2] for row in stored("dividends")]


def folder(files):
    Path("in").mkdir(exist_ok=True)
    for name, text in files.items():
        Path("in", f"{name}.csv").write_text(text)
    return Path("in")


@pytest.mark.parametrize("before", [RESTATED, TRADED])
def test_three_files_of_one_import(take, before):
    files = {"AAA.CL": bars(before + AFTER), "AAA_dividends": DIVIDENDS, "AAA_splits": SPLITS}
    run = take(folder(files))
    assert (closes(), amounts()) == (TRADED + AFTER, [200])
    assert "does not list" not in run.err
    assert ("nothing proves it" in run.err) == (before is TRADED)


@pytest.mark.parametrize("split", [SPLITS, ACTION, ACTION.replace("AAA", "aaa")])
def test_a_split_in_the_folder_is_undone_once(take, split):
    assert "undone" not in take(split, name="AAA_splits.csv").err
    files = folder({"AAA": bars(RESTATED + AFTER), "AAA_dividends": DIVIDENDS})
    for flags in ((), (), ("--replace",)):
        assert "nothing proves it" not in take(files, *flags).err
        assert (closes(), amounts()) == (TRADED + AFTER, [200])


@pytest.mark.parametrize("day", ["2024-02-19", "2024-02-20", "2024-02-21"])
def test_a_split_listed_in_many_places_is_one(take, day):
    take(ACTION.replace("2024-02-20", day))
    history = (
        "Date,Open,High,Low,Close,Volume,Dividends,Stock Splits\n"
        "2024-02-06,1,1,1,1000,400,0,0\n2024-02-07,1,1,1,950,800,0,0\n2024-02-20,1,1,1,960,500,0,4\n"
    )
    take(folder({"AAA": history, "AAA_splits": SPLITS, "AAA_dividends": DIVIDENDS}))
    assert (closes(), amounts()) == (TRADED + AFTER, [200])


@pytest.mark.parametrize("before", [RESTATED, TRADED], ids=["downloaded after", "before"])
def test_a_file_that_ends_before_the_split_is_judged_by_a_later_close(take, before):
    take(folder({"AAA": bars(AFTER), "AAA_splits": SPLITS}))
    assert "nothing proves it" not in take(bars(before), name="AAA.csv").err
    assert closes() == TRADED + AFTER


def test_a_file_downloaded_between_two_splits(take):
    take(f"{ACTION}AAA,2024-02-22,split,2\n")
    take("date,security_id,close,volume\n2024-02-22,AAA,485,9\n")
    take(bars(RESTATED), name="AAA.csv")
    assert closes()[:2] == TRADED


def test_thirds_do_not_pass_for_adjusted_closes(take):
    rows = [("2024-02-06", 4000 / 3, 300), ("2024-02-07", 3800 / 3, 600), ("2024-02-20", 1270, 9)]
    take(folder({"AAA": bars(rows), "AAA_splits": SPLITS.replace("4.0", "3")}))
    assert [close for _, close, _ in closes()] == pytest.approx([4000, 3800, 1270])


def test_figures_stored_before_their_split_came_are_named_and_can_be_mended(take):
    files = folder({"AAA": bars(RESTATED + AFTER), "AAA_dividends": DIVIDENDS})
    take(files)
    run = take(SPLITS, name="AAA_splits.csv")
    assert "left as they are: AAA on 2024-02-20" in run.err
    assert "undone" not in run.err
    take(files, "--replace")
    assert (closes(), amounts()) == (TRADED + AFTER, [200])


def test_stored_closes_that_fall_by_a_new_split_are_not(take):
    take(bars(TRADED + AFTER), name="AAA.csv")
    assert "warning" not in take(SPLITS, name="AAA_splits.csv").err


def test_dividends_alone_are_undone_for_a_stored_split_with_a_warning(take):
    take(ACTION)
    assert "nothing proves it" in take(f"{DIVIDENDS}2024-03-07,60\n", name="AAA.csv").err
    assert amounts() == [200, 60]


def test_dividends_follow_closes_that_show_a_split_unknown_to_yahoo(take):
    take(ACTION)
    take(folder({"AAA": bars(TRADED + AFTER), "AAA_dividends": DIVIDENDS.replace("50", "200")}))
    assert (closes(), amounts()) == (TRADED + AFTER, [200])


@pytest.mark.parametrize(
    "action",
    [ACTION.replace("AAA", "BBB"), ACTION.replace("2024", "2023"), ACTION.replace("2024", "2099")],
)
def test_other_splits_change_nothing(take, action):
    take(action)
    take(DIVIDENDS, name="AAA.csv")
    assert amounts() == [50]


@pytest.mark.parametrize(("cell", "ratio"), [("4:1", 4), ("1:10", 0.1), ("9:8", 1.125)])
def test_yahoos_colon_is_new_for_old(take, cell, ratio):
    take(SPLITS.replace("4.0", cell), name="AAA.csv")
    assert stored("actions") == [("AAA", "2024-02-20", "split", ratio)]


def test_its_slash_is_in_doubt(take):
    assert "like 4:1" in take(SPLITS.replace("4.0", "1/4"), name="AAA.csv").err
