"""Floats that come with no counts, and the template for those that a folder lacks."""

from pathlib import Path

import pytest

from tests.bulletins import COUNTS, bulletin
from tests.importing import contents, stored

FLOATS = "date,security_id,free_float\n"
ACTIONS = "security_id,date,kind,ratio,other_id\n"


@pytest.fixture
def counts(take):
    take("date,security_id,shares\n2022-01-03,A,100\n2022-03-01,A,120\n2022-01-03,B,7\n")


def row_of(day):
    [row] = (row[1:] for row in stored("shares") if row[:2] == (day, "A"))
    return row


@pytest.mark.parametrize(
    ("day", "count"), [("2022-01-03", 100), ("2022-02-28", 100), ("2022-03-02", 120)]
)
def test_a_float_is_stored_beside_the_count_in_force(take, counts, day, count):
    assert "the count is the one in force" in take(f"{FLOATS}{day},a,35%\n").err
    assert row_of(day) == ("A", count, 0.35)


def test_the_count_in_force_has_had_the_splits_since(take, counts):
    splits = (("02-01", 5), ("03-01", 7), ("04-01", 2), ("05-02", 3), ("05-03", 11))
    take(ACTIONS + "".join(f"A,2022-{day},split,{ratio},\n" for day, ratio in splits))
    take("Ticker;Flotante (%)\nA;35\n", "--date", "2022-05-02")
    assert row_of("2022-05-02") == ("A", 120 * 2 * 3, 0.35)


def test_counts_may_come_in_the_same_import(take):
    Path("counts.csv").write_text("date,security_id,shares\n2022-01-03,A,100\n")
    take(f"{FLOATS}2022-02-01,A,0.35\n", "counts.csv")
    assert row_of("2022-02-01") == ("A", 100, 0.35)


def test_a_float_alone_does_not_end_the_foreign_limit(take):
    take("date,security_id,shares,free_float,foreign_limit\n2022-01-03,A,100,0.5,0.2\n")
    take(f"{FLOATS}2022-02-01,A,0.35\n")
    assert row_of("2022-02-01") == ("A", 100, 0.35, 0.2)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{FLOATS}2022-01-02,A,0.35", "in.csv:2: A has a float, but no share count by 2022-01-02"),
        (f"{FLOATS}2022-05-02,A,0.35", "no share count since its merger of 2022-04-01"),
        (f"{FLOATS}2022-02-01,A,35", "free_float"),
        (f"{FLOATS}2022-02-01,A,", "in.csv:2, column free_float: the cell is empty (A)"),
        ("date,security_id,float,Títulos\n2022-02-01,A,0.35,9", "--map shares=HEADER"),
    ],
)
def test_a_float_whose_count_is_in_doubt_is_refused(take, counts, text, said):
    take(f"{ACTIONS}B,2022-04-01,merger,2,A\n")
    before = contents()
    assert said in take(text).err
    assert contents() == before


def test_bulletins_leave_a_template_of_floats_with_their_counts(take):
    for day in ("2026-07-27", "2026-07-28"):
        bulletin("in", day)
    assert "floats.template.csv" in take(Path("in")).out
    template = Path("data/floats.template.csv")
    lines = template.read_text().splitlines()
    assert [
        (day, name, float(count)) for day, name, count, _, _ in (x.split(",") for x in lines[1:])
    ] == [("2026-07-27", name, millions * 1e6) for name, millions in COUNTS.items()]
    assert "nothing in it" in take(template.with_suffix(".xlsx")).err
    template.write_text("\n".join([lines[0], lines[1][:-1] + "0.45,", *lines[2:]]))
    take(template)
    assert [row[:4] for row in stored("shares") if row[3] is not None] == [
        ("2026-07-27", "AAA", 400e6, 0.45)
    ]
