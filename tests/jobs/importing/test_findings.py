"""What an import says of its files, and which of the checks' findings it shows."""

import json
from pathlib import Path

import pytest

from tests.toy import Toy

PRICES = "date,security_id,close,volume\n"


def found(run):
    """The kind and the ids of each finding."""
    assert run.status == 0, run.err
    summary = json.loads(run.out)
    assert summary["notes"] == [finding["message"] for finding in summary["findings"]]
    return [(finding["kind"], finding["security_ids"]) for finding in summary["findings"]]


def files_with_an_unread_column(names):
    Path("in").mkdir()
    for number, name in enumerate(names):
        text = f"date,security_id,close,{name}\n2022-03-01,LINE{number},100,x\n"
        Path(f"in/{number}.csv").write_text(text)


@pytest.mark.parametrize(
    ("row", "findings"),
    [
        ("2022-03-01,A,50,10", [("split_like_jump", ["A"])]),
        ("2022-03-01,B,100,10", []),
        ("2022-05-02,A,50,10", []),
    ],
)
def test_a_warning_is_shown_only_for_the_line_and_days_brought(take, row, findings):
    Toy().line("A").line("B").price("A", "2022-03-01", 50).write(Path("data"))
    assert [f for f in found(take(PRICES + row, "--json")) if f[1]] == findings


def test_a_warning_about_a_whole_day_is_shown_only_with_that_days_rows(take):
    Toy().line("A").write(Path("data"))
    saturday, monday = (take(f"{PRICES}2022-03-{day},A,100,10", "--json") for day in ("05", "07"))
    assert ("closed_day", []) in found(saturday)
    assert found(monday) == []


def test_the_checks_notes_are_left_to_check(cli, take):
    Toy().line("A").line("B").idle("A", "2022-02-01").write(Path("data"))
    run = take(f"{PRICES}2022-03-15,A,,0", "--json")
    assert found(run) == [("files_archived", [])]
    assert '"kind": "silence"' in cli("check", "--data", "data", "--json").out


def test_files_with_one_finding_share_it(cli):
    files_with_an_unread_column(["extra"] * 3)
    notes = json.loads(cli("import", "in", "--data", "data", "--json").out)["notes"]
    (note,) = (note for note in notes if "extra" in note)
    assert note.startswith(f"{Path('in/0.csv')} and 2 more: ")


def test_the_way_to_each_note_works_once_the_files_are_taken(cli):
    names = [f"extra{number}x" for number in range(61)]
    files_with_an_unread_column(names)
    command, flags = ("import", "in", "--data", "data"), "--dry-run --replace --verbose"
    brief = cli(*command)
    assert len((brief.out + brief.err).splitlines()) <= 60
    assert f"{flags} prints each note." in " ".join(brief.err.split())
    full = cli(*command, *flags.split()).err
    assert [name for name in names if name not in full] == []


SHARES = "date,security_id,shares,free_float\n"


def test_a_count_in_thousands_is_named_as_it_comes_and_replacing_it_mends_it(take):
    Toy().line("A", shares=5_000_000).line("B").write(Path("data"))
    assert ("odd_count", ["A"]) in found(take(f"{SHARES}2022-05-02,A,5000,1", "--json"))
    assert found(take(f"{SHARES}2022-05-02,B,1000,1", "--json")) == []
    assert found(take(f"{SHARES}2022-05-02,A,5000000,1", "--json", "--replace")) == []


def test_a_currency_off_its_exchange_is_named_as_it_comes(take):
    Toy().line("A").line("N", exchange="XNYS", currency="USD").rate("COP", 4000).write(Path("data"))

    def named(row):
        return [
            f for f in found(take(f"security_id,currency\n{row}", "--json", "--replace")) if f[1]
        ]

    assert named("N,COP") == [("currency_off_exchange", ["N"])]
    assert named("A,COP") == []
    assert named("N,USD") == []


@pytest.mark.parametrize("rows", [f"{SHARES}2022-03-01,A,1001,1", "security_id,name\nA,Alfa"])
def test_a_count_or_a_listing_is_not_told_of_its_lines_prices(take, rows):
    Toy().line("A").line("B").price("A", "2022-03-01", 50).write(Path("data"))
    assert [f for f in found(take(rows, "--json")) if f[1]] == []
