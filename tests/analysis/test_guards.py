"""The guards: what each finds, what it lets through, and which commands tell of it."""

import json
import random
from datetime import timedelta

import polars as pl
import pytest

import colidx
from colidx.analysis.checks import Scope, findings_about
from colidx.market.calendar import today_in_bogota
from colidx.market.market import Market
from colidx.tables.folder import load_folder, load_frames
from tests.jobs.test_check import RULES, scaled
from tests.toy import Toy, define, sessions

FRIDAY, SATURDAY, MONDAY, TUESDAY = (f"2022-04-0{n}" for n in (1, 2, 4, 5))
OTHERS = ("split_like_jump", "fx_gap", "missing_session", "closed_day")


def moving(daily=0.005, seed=1, names="AB"):
    """Closes near 100, in cents, that move by `daily` or less."""
    toy, draw = Toy(last="2022-04-29"), random.Random(seed)
    for name in names:
        for count, quote in enumerate(toy.line(name).quotes[name].values()):
            quote[:] = 100 * (1 + draw.uniform(-daily, daily) / 2), 10 + count % 3
    return falls(toy, 1)


def falls(toy, factor, on=MONDAY, names="A"):
    for name in names:
        scaled(toy, name, on, factor)
    for quotes in toy.quotes.values():
        for quote in quotes.values():
            quote[0] = round(quote[0], 2)
    return toy


def found(toy):
    return warnings_about(load_frames(toy.frames()))


def warnings_about(tables):
    """A jump with no action at all is a matter for the tests of `check`."""
    findings = findings_about(Market(tables), Scope())
    return [f for f in findings if f.reach and f.severity != "note" and f.kind.name not in OTHERS]


def kinds(toy):
    return [finding.kind.name for finding in found(toy)]


def with_events(toy, events):
    toy.line("C", price=20, since=MONDAY).rate("COP", 4000)
    for day, kind, figure, *more in events:
        if kind in ("regular", "special"):
            toy.dividend("A", day, figure, kind=kind, currency=more[0] if more else None)
        elif kind == "rights":
            toy.action("A", day, kind, ratio=figure, price=more[0])
        else:
            toy.action("A", day, kind, ratio=figure, other_id=more[0] if more else None)
    return toy


@pytest.mark.parametrize(
    ("factor", "one", "other"),
    [
        (0.8, (SATURDAY, "split", 1.25), (MONDAY, "split", 1.25)),
        (0.75, (MONDAY, "split", 1.3333), (MONDAY, "stock_dividend", 0.33)),
        (1, (MONDAY, "stock_dividend", 0.001), (TUESDAY, "stock_dividend", 0.001)),
        (0.9, (MONDAY, "regular", 10), (TUESDAY, "regular", 10)),
        (0.9, (FRIDAY, "regular", 10.125), (MONDAY, "regular", 10.13)),
        (0.9, (MONDAY, "regular", 10), (MONDAY, "regular", 10)),
        (0.9, (MONDAY, "regular", 10), (MONDAY, "special", 10)),
        (0.9, (MONDAY, "regular", 10), (MONDAY, "regular", 0.00252, "USD")),
        (0.9, (MONDAY, "spin_off", 0.5, "C"), (MONDAY, "special", 10.2)),
        (0.9, (MONDAY, "spin_off", 0.5, "C"), (TUESDAY, "stock_dividend", 0.5, "C")),
        (0.9, (MONDAY, "spin_off", 0.5, "C"), (MONDAY, "split", 1.11)),
        (0.9, (MONDAY, "rights", 0.25, 50), (TUESDAY, "rights", 0.25, 50)),
        (0.9, (MONDAY, "rights", 0.25, 50), (MONDAY, "split", 1.111)),
    ],
)
def test_one_event_recorded_twice(factor, one, other):
    toy = with_events(falls(moving(), factor), [one, other])
    (twin,) = (finding for finding in found(toy) if finding.kind.name == "recorded_twice")
    assert len(set(twin.places)) == 2
    assert "recorded_twice" not in kinds(with_events(falls(moving(), factor), [one]))


@pytest.mark.parametrize(
    ("factor", "events"),
    [
        (1, [(f"2022-0{month}-04", "regular", 1) for month in (2, 3, 4)]),
        (1, [("2022-03-28", "regular", 0.1), (MONDAY, "regular", 0.1)]),
        (0.9, [(MONDAY, "regular", 4), (MONDAY, "special", 6)]),
        (0.8, [(MONDAY, "regular", 10), (MONDAY, "special", 10)]),
        (0.9 / 1.11, [(MONDAY, "stock_dividend", 0.11), (MONDAY, "regular", 9)]),
        (0.99, [(MONDAY, "stock_dividend", 0.005), (MONDAY, "regular", 0.5)]),
        (1 / 2.2, [(MONDAY, "split", 2), (MONDAY, "stock_dividend", 0.1)]),
    ],
)
def test_instalments_and_events_that_truly_meet_are_no_twins(factor, events):
    assert kinds(with_events(falls(moving(), factor), events)) == []


def test_a_cancelled_dividend_is_no_twin():
    toy = moving().dividend("A", MONDAY, 1, cancelled_on="2022-03-30").dividend("A", TUESDAY, 1)
    assert kinds(toy) == []


@pytest.mark.parametrize(
    ("event", "factor"),
    [
        ((MONDAY, "split", 1.25), 0.8),
        ((MONDAY, "split", 0.9), 1 / 0.9),
        ((MONDAY, "stock_dividend", 0.02), 1 / 1.02),
        ((MONDAY, "rights", 0.2, 70), (100 + 0.2 * 70) / 1.2 / 100),
    ],
)
def test_an_action_needs_its_move_on_its_day(event, factor):
    assert kinds(with_events(falls(moving(), factor), [event])) == []
    for toy in (moving(), falls(moving(), factor, TUESDAY), falls(moving(), 1 / factor)):
        assert kinds(with_events(toy, [event])) == ["action_not_in_prices"]


def test_an_action_is_judged_by_the_next_close_and_blamed_for_it(cli, tmp_path):
    toy = moving().action("A", MONDAY, "split", ratio=2).idle("A", MONDAY, MONDAY)
    run = cli("check", "--data", toy.write(tmp_path / "d"), "--index", define(tmp_path, RULES))
    assert "actions.csv:2" in run.out
    assert "0 errors, 1 warning, 0 notes" in run.out


def test_a_wrong_ratio_is_found():
    toy = falls(moving(), 1 / 1.6).action("A", MONDAY, "split", ratio=2)
    assert kinds(toy) == ["action_not_in_prices"]


def test_usual_moves_and_a_market_wide_move_hide_a_small_bonus():
    assert kinds(moving(daily=0.08).action("A", MONDAY, "stock_dividend", ratio=0.02)) == []
    toy = falls(moving(names="ABCDEFG"), 1.1, names="BCDEFG")
    assert kinds(toy.action("A", MONDAY, "stock_dividend", ratio=0.1)) == []


def adjusted():
    return scaled(moving(), "A", "2022-01-01", 0.9512345, until=FRIDAY)


def test_adjusted_closes_matter_only_beside_an_event_that_they_do_not_show():
    assert kinds(adjusted()) == []
    assert kinds(adjusted().dividend("B", MONDAY, 1)) == []
    assert kinds(adjusted().dividend("A", MONDAY, 1)) == ["adjusted_closes"]
    converted = scaled(falls(moving(), 0.9), "A", "2022-01-01", 1.0012345)
    assert kinds(converted.dividend("A", MONDAY, 10)) == []


def test_fractions_of_pesos_look_adjusted_only_if_they_end():
    def pesos(latest):
        toy = Toy().line("A", price=19_000.37).price("A", MONDAY, latest)
        return toy.dividend("A", MONDAY, 500)

    assert kinds(pesos(19_000)) == ["adjusted_closes"]
    assert kinds(pesos(19_000.25)) == []


def with_rates(rates, currency="COP", toy=None):
    toy = toy or Toy(last="2022-01-04").line("A")
    for day, rate in zip(sessions(FRIDAY, "2022-04-29"), rates, strict=False):
        toy.rate(currency, rate, on=day)
    return toy


@pytest.mark.parametrize(
    ("currency", "rates", "kind", "rows"),
    [
        ("COP", [4000, 1 / 4000, 4000], "fx_inverted", [2]),
        ("COP", [1 / 4000, 1 / 4010], "fx_inverted", [1, 2]),
        ("CAD", [0.73, 0.74], "fx_inverted", [1, 2]),
        ("EUR", [0.92, 0.92, 1.087, 1.085, 0.93], "fx_inverted", [3, 4]),
        ("XAF", [1 / 600, 601, 602], "fx_inverted", [1]),
        ("XAF", [600, 601, 1 / 602], "fx_inverted", [3]),
        ("COP", [4000, 4.01, 4.02, 4030], "fx_jump", [2, 3]),
        ("COP", [4000, 4600, 4010], "fx_jump", [2]),
        ("COP", [4000, 4010, 40_200], "fx_jump", [3]),
        ("COP", [4.0, 4.01, 4020], "fx_jump", [2, 3]),
    ],
)
def test_odd_rates_are_named(currency, rates, kind, rows):
    (finding,) = found(with_rates(rates, currency))
    assert (finding.kind.name, finding.places) == (kind, tuple(f"fx, row {row}" for row in rows))


def test_rates_may_cross_parity_and_drift_over_a_gap():
    assert kinds(with_rates([0.99, 1.01, 0.985], "EUR")) == []
    assert kinds(with_rates([4000, 4240, 4500]).rate("COP", 2900, on="2020-01-02")) == []


def test_the_sample_is_sound():
    assert warnings_about(load_folder(None)) == []


@pytest.mark.parametrize("name", ["bvc", "checks/apple"])
def test_the_real_markets_are_sound(shared, name):
    assert warnings_about(load_folder(shared / name)) == []


def twice(toy=None):
    return (toy or moving()).dividend("A", MONDAY, 1).dividend("A", TUESDAY, 1)


def test_every_command_names_the_same_rows(cli, tmp_path):
    twice().write(tmp_path / "d")
    given = "--data", "d", "--index", define(tmp_path, RULES), "--json"
    strict = cli("check", *given, "--strict")
    assert strict.status == 1
    assert "dividends.csv:2" in strict.err
    (places,) = (f["places"] for f in json.loads(strict.out)["findings"])
    review = "--date", "2022-06"
    for command in (
        ("backtest", "--no-report"),
        ("rebalance", "--no-report", *review),
        ("trades", "--aum", "1000000", *review),
        ("nightly", "--as-of", "2022-04-20"),
    ):
        run = cli(*command, *given)
        assert run.status == 0, run.err
        assert json.dumps("; ".join(places))[1:-1] in run.out, command
    for flags in (["--dry-run"], []):
        assert "dividends.parquet, row 2" in cli("import", "d", "--data", "e", "--json", *flags).out


def test_a_run_is_told_only_of_what_reaches_it(tmp_path):
    def told(toy, rules=RULES, **span):
        notes = colidx.backtest(define(tmp_path, rules), data=toy.frames(), **span).summary["notes"]
        return any("Rows: " in note for note in notes)

    assert told(twice())
    assert not told(twice(), end=FRIDAY)
    outside = twice()
    outside.rows["securities"][0]["type"] = "etf"
    assert not told(outside, RULES + "universe: {type: [equity]}")
    upside_down = with_rates([4000, 1 / 4000, 4000], toy=moving().rate("COP", 4000))
    assert not told(upside_down)
    assert told(upside_down, RULES + "also_in: [USD]")
    assert told(upside_down.dividend("A", MONDAY, 0.001, currency="USD"))


def test_an_import_is_told_only_of_what_it_brought(cli, tmp_path):
    twice().write(tmp_path / "d")
    for name, is_told in (("B", False), ("A", True)):
        (tmp_path / "new.csv").write_text(f"date,security_id,close\n{MONDAY},{name},100\n")
        run = cli("import", "new.csv", "--data", "d", "--replace", "--json")
        assert ("dividends.csv:3" in run.out) == is_told


def test_a_night_is_the_same_whatever_rows_come_later(cli, tmp_path):
    later = moving().dividend("A", "2022-04-27", 2).dividend("A", "2022-04-28", 2)
    later.quotes["B"][today_in_bogota() + timedelta(30)] = [100, 1]
    given = "--index", define(tmp_path, RULES), "--as-of", TUESDAY, "--quiet"
    written = []
    for name, toy in (("first", twice()), ("later", twice(later))):
        run = cli("nightly", "--data", toy.write(tmp_path / name), "--out", f"{name}-out", *given)
        assert "recorded twice" in " ".join(run.err.split())
        written.append((tmp_path / f"{name}-out/toy/daily/{TUESDAY}/summary.json").read_text())
    assert written[0] == written[1]


@pytest.mark.parametrize(
    ("table", "header", "cells", "allowed"),
    [("prices", "security_id,close", "A,100", 1), ("fx", "currency,per_usd", "COP,4000", 7)],
)
def test_import_refuses_the_future(cli, tmp_path, table, header, cells, allowed):
    for ahead, status in ((allowed + 1, 1), (allowed, 0)):
        day = today_in_bogota() + timedelta(ahead)
        (tmp_path / f"{table}.csv").write_text(f"date,{header}\n{MONDAY},{cells}\n{day},{cells}\n")
        run = cli("import", f"{table}.csv", "--data", "d")
        assert (run.status, f"{table}.csv:3" in run.err) == (status, status == 1)
        assert (tmp_path / "d" / f"{table}.parquet").exists() == (status == 0)


def test_a_stored_row_in_the_future_is_named(tmp_path):
    toy = moving().rate("COP", 4000, on=today_in_bogota() + timedelta(8))
    toy.quotes["B"][today_in_bogota() + timedelta(2)] = [100, 1]
    last = toy.frames()["prices"].height
    assert [(f.kind.name, f.places) for f in found(toy)] == [
        ("future_date", (f"prices, row {last}",)),
        ("future_date", ("fx, row 1",)),
    ]
    run = colidx.backtest(define(tmp_path, RULES), data=toy.frames(), end=FRIDAY)
    assert sum("in the future" in note for note in run.summary["notes"]) == 2


@pytest.mark.parametrize(
    ("volumes", "status"),
    [((0, 0), 3), ((0, 5), 0), ((None, None), 0), ((0, None), 0), ("absent", 0), ("zeros", 0)],
)
def test_a_night_with_no_trade_is_stale(cli, tmp_path, volumes, status):
    toy = moving().line("FUND", type="etf")  # which trades, but is no constituent
    if isinstance(volumes, tuple):
        toy.volume("A", MONDAY, volumes[0]).volume("B", MONDAY, volumes[1])
    data, prices = toy.write(tmp_path / "d"), toy.frames()["prices"]
    if isinstance(volumes, str):
        zeros = prices.with_columns(volume=pl.lit(0))
        (zeros if volumes == "zeros" else prices.drop("volume")).write_csv(data / "prices.csv")
    index = define(tmp_path, RULES + "universe: {type: [equity]}")
    run = cli("nightly", "--data", data, "--index", index, "--as-of", MONDAY)
    assert (run.status, "no constituent traded" in run.err) == (status, status == 3)


def circle(*chain):
    toy = moving(names="ABCD")
    for target, acquirer in chain:
        toy.action(target, MONDAY, "merger", ratio=1, other_id=acquirer)
    return toy


@pytest.mark.parametrize(
    ("kind", "table", "wrong", "right"),
    [
        ("payout_above_price", "dividends", *(moving().dividend("A", MONDAY, n) for n in (150, 1))),
        ("merger_circle", "actions", circle("AB", "BA"), circle("AB")),
        ("merger_circle", "actions", circle("AB", "BC", "CA"), circle("AB", "BC")),
        ("merger_circle", "actions", circle("AB", "BA"), circle("AB", "BC")),
    ],
)
def test_an_impossible_event_is_stored_named_and_mended(cli, tmp_path, kind, table, wrong, right):
    run = cli("import", wrong.write(tmp_path / "wrong"), "--data", "d", "--json")
    assert (run.status, f"{table}.parquet, row 1" in run.out) == (0, True)
    given = "--data", "d", "--index", define(tmp_path, RULES), "--json"
    run = cli("check", *given)
    worst = json.loads(run.out)["findings"][0]
    assert (run.status, worst["kind"], worst["severity"]) == (1, kind, "error")
    assert len(worst["places"]) == len(wrong.rows[table])

    mend = "import", right.write(tmp_path / "right") / f"{table}.csv", "--data", "d", "--json"
    assert "Pass --replace" in cli(*mend).err
    summary = json.loads(cli(*mend, "--replace").out)
    counts = summary["tables"][table]
    assert (counts["added"], counts["replaced"], counts["rows"]) == (0, 1, len(right.rows[table]))
    assert (summary["notes"], cli("check", *given).status) == ([], 0)


def test_a_close_in_a_suspension_is_noted_by_a_run_that_holds_the_line(tmp_path):
    toy = moving().action("A", MONDAY, "suspension").action("A", TUESDAY, "resumption")
    for end, count in ((FRIDAY, 0), (TUESDAY, 1)):
        notes = colidx.backtest(define(tmp_path, RULES), data=toy.frames(), end=end).summary[
            "notes"
        ]
        assert sum(f"A {MONDAY}: 1 close, though suspended" in note for note in notes) == count


def test_rows_under_a_freed_id_are_a_warning(cli, tmp_path):
    toy = moving().action("A", MONDAY, "rename", other_id="NEW").price("A", MONDAY, 7)
    toy.quotes["NEW"] = {day: [100, day.day] for day in sessions(MONDAY, "2022-04-29")}
    given = "--data", toy.write(tmp_path / "d"), "--index", define(tmp_path, RULES)
    run = cli("check", *given, "--json", "--strict")
    worst = json.loads(run.out)["findings"][0]
    assert (run.status, worst["kind"], worst["security_id"], worst["date"]) == (
        1,
        "freed_id",
        "A",
        MONDAY,
    )
    assert "had freed that id" in cli("import", "d", "--data", "e", "--json").out
