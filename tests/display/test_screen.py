"""One screen: what is counted, what is left to --verbose, and what is always said."""

import json
from datetime import date, timedelta
from pathlib import Path

import pytest

from colidx.display.findings import NO_INDEX, of_indices
from colidx.display.report import Column, Paragraph, Report, Section, Table
from colidx.display.screen import show, show_screen
from colidx.display.types import COUNT
from colidx.findings.catalogue.results import SKIPPED
from colidx.findings.finding import NOTE, WARNING, Kind
from colidx.text import Text
from tests.toy import Toy, define, sessions

EVERYONE = ["one", "mid-a", "mid-b", "top-a", "top-b", "two"]


def lines(run):
    return (run.out + run.err).splitlines()


def flat(text):
    return " ".join(text.split())


PINNED = Kind("pinned", WARNING, "Pinned", "{day} is passed over", prominence="pinned")


def unlike(count):
    return [Kind(f"kind_{n}", NOTE, "A kind", f"Nothing is like {n}")() for n in range(count)]


def of_lines(count):
    return Report("", [Section("", [Paragraph(Text("line"))] * count)])


@pytest.mark.parametrize(
    ("chosen", "said"),
    [
        (EVERYONE, "all"),
        (EVERYONE[1:], "all but one"),
        (["one", "mid-b", "mid-a"], "one, mid-*"),
        (["mid-a", "top-b"], "mid-a, top-b"),
    ],
)
def test_indices_are_named_briefly(chosen, said):
    assert of_indices("text", chosen, EVERYONE) == f"[{said}] text"


def test_the_gravest_come_first_and_the_rest_are_counted(capsys):
    assumed = Kind("assumed", WARNING, "Assumed", "A cutoff is assumed")()
    show_screen([of_lines(30)], {NO_INDEX: [*unlike(51), assumed]})
    shown = capsys.readouterr().err.splitlines()
    assert (len(shown), shown[0]) == (60 - 30, "warning: A cutoff is assumed.")
    assert shown[-1] == f"note: And {52 - 29} more notes. --verbose prints each note."


def test_what_is_pinned_is_never_cut(capsys):
    missed = [PINNED(days=[date(2022, 1, 1) + timedelta(n)]) for n in range(70)]
    show_screen([of_lines(9), of_lines(1)], {"a": [*unlike(5), *missed]})
    out, err = capsys.readouterr()
    assert out.split() == ["line"]
    assert err.splitlines()[:-1] == [f"warning: {finding}" for finding in missed]


def test_a_long_table_gives_up_rows_to_fit(capsys):
    table = Table("t", [Column(Text("N"), COUNT)], [(n,) for n in range(100)], file="t")
    show_screen([Report("", [Section("", [table])], findings=unlike(10))])
    out, err = capsys.readouterr()
    assert out.splitlines()[-2:] == ["19", "And 80 more in the t table."]
    assert len(err.splitlines()) == 10


def test_routine_notes_share_one_line_unless_all_is_asked_for(capsys):
    routine = [
        f.kind.saying(title=f"t{n}", prominence="routine")() for n, f in enumerate(unlike(3))
    ]
    for verbose in (False, True):
        show(Report("", [], findings=routine), verbose)
    assert capsys.readouterr().err.splitlines() == [
        "note: As usual: t0, t1, t2 (--verbose).",
        *(f"note: Nothing is like {n}." for n in range(3)),
    ]


@pytest.fixture
def troubled(tmp_path):
    """Twelve lines, each of which triples on a day of its own, and two indices that hold them."""
    toy, days = Toy("2022-02-01", "2022-04-29"), sessions("2022-04-01", "2022-04-29")
    for number, day in enumerate(days[:12]):
        toy.line(name := f"LINE{number}").price(name, str(day), 300)
    base, indices = define(tmp_path), []
    for name in ("first", "second"):
        (path := tmp_path / f"{name}.yaml").write_text(f"id: {name}\nextends: {Path(base).name}\n")
        indices += ["--index", path]
    return ["--data", toy.write(tmp_path / "data"), *indices]


def test_a_backtest_of_several_is_one_table_with_each_note_once(cli, troubled):
    brief = cli("backtest", *troubled, "--no-report")
    full = cli("backtest", *troubled, "--no-report", "--verbose")
    assert len(lines(brief)) <= 60 < len(lines(full))
    # Every line triples, and so does the index.
    rows = [line.split()[:3] for line in lines(brief)[4:6]]
    assert rows == [[name, "2022-03", "+200.0%"] for name in ("first", "second")]
    notes = json.loads(Path("out/second/backtest/summary.json").read_text())["notes"]
    assert len(notes) >= 12
    assert {(flat(brief.err).count(f"[all] {n}"), flat(full.err).count(n)) for n in notes} == {
        (1, 2)
    }


def test_a_catch_up_says_each_warning_once(cli, troubled):
    cli("nightly", *troubled, "--as-of", "2022-03-31")
    run = cli("nightly", *troubled, "--as-of", "2022-04-04")
    assert (run.status, len(lines(run)) <= 60) == (0, True)
    assert "[all] Caught up 1 night" in run.out
    for number in range(2):
        assert run.err.count(f"warning: first, second: LINE{number} moves +200%") == 1


def test_a_check_fits_with_its_error(cli, shared):
    arguments = ("check", "--data", shared / "bvc", "--index", "sp-colombia-dividend", "--strict")
    run = cli(*arguments)
    assert (run.status, len(lines(run)) <= 60) == (1, True)
    assert "NOTE  Long runs with no close" in run.out


def test_indices_that_are_skipped_share_a_warning(capsys):
    skipped = [SKIPPED(index=index, reasons=Text("It lacks prices.")) for index in EVERYONE]
    show_screen([of_lines(1)], {NO_INDEX: skipped})
    assert flat(capsys.readouterr().err) == (
        f"warning: The data cannot start these, so they are skipped: {', '.join(EVERYONE)}. "
        "It lacks prices. note: --verbose prints each note."
    )


def test_a_backtest_names_the_furthest_that_a_limit_gave_way(cli, shared):
    run = cli("backtest", "--data", shared / "bvc", "--no-report")
    assert len(lines(run)) <= 60
    assert "from 60 billion to as little as 18 billion" in flat(run.err)


def test_a_colcap_funds_orders_have_few_notes_and_the_warning_first(cli, shared):
    cli("import", shared / "raw" / "bvc-bulletin", "--data", "colcap")
    run = cli("trades", "--index", "msci-colcap", "--data", "colcap", "--aum", "100 billion")
    assert run.out.splitlines()[1].startswith("Entries and exits were not assessed")
    assert [line.split(":")[0] for line in run.err.splitlines()] == ["warning", "note"]
