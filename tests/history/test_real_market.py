"""The real market, against what S&P, Dow Jones and a data vendor published."""

from datetime import date

import polars as pl
import pytest
from pytest import approx

import colidx
from colidx.analysis.backtest import backtest_of
from colidx.analysis.rebalance import rebalance_of
from colidx.definition.load import load_definition
from colidx.history.engine import Engine
from colidx.market.market import Market
from colidx.tables.folder import load_folder
from colidx.tables.reading import Conventions
from colidx.vendors.levels import read_levels
from tests.toy import by_id, day, define

FTSE, STANDING, PROPOSED = "ftse-col20", "sp-colombia-select", "sp-colombia-select-proposed"
NEW_YORK = "currency: USD\ncalendar: XNYS\n"

# Appendix I of S&P's consultation: 12-month ADVT in thousands, and the final weight in percent.
APPENDIX_I = {
    "PFBCOLOM": (17_906_771, 15.00),
    "PFDAVVNDA": (3_835_007, 4.22),
    "BOGOTA": (938_631, 3.11),
    "CELSIA": (872_738, 2.74),
    "CEMARGOS": (2_673_216, 4.69),
    "CORFICOLCF": (2_079_887, 3.52),
    "ECOPETROL": (22_201_480, 15.00),
    "GEB": (3_998_557, 9.17),
    "GRUPOARGOS": (2_272_815, 7.07),
    "PFAVAL": (7_323_075, 5.88),
    "NUTRESA": (3_192_931, 7.39),
    "GRUPOSURA": (5_583_575, 8.27),
    "ISA": (7_577_504, 13.25),
    "MINEROS": (526_369, 0.69),
}
# Appendix II, "Actual", in percent.
CAPPED = {
    "PFBCOLOM": 15.00,
    "ECOPETROL": 15.00,
    "GRUPOARGOS": 6.58,
    "GEB": 6.57,
    "BOGOTA": 1.64,
    "CELSIA": 1.38,
    "GRUBOLIVAR": 1.48,
}
UNCAPPED = {"ISA": 12.48, "PFAVAL": 3.76, "CEMARGOS": 4.40, "PFDAVVNDA": 2.80, "CORFICOLCF": 2.23}
FROZEN = {"NUTRESA": 13.60, "GRUPOSURA": 13.10}


@pytest.fixture(scope="module")
def engine(shared):
    return Engine(Market(load_folder(shared / "bvc")))


@pytest.fixture(scope="module")
def prices(shared):
    return pl.read_parquet(shared / "bvc" / "prices.parquet")


def review(engine, index, when, *settings):
    return rebalance_of(*engine.review(load_definition(index, settings), when))


def history(engine, index):
    return backtest_of(engine.history(load_definition(index)))


def percents(result):
    return {
        name: round(100 * weight, 2) for name, weight in by_id(result.proforma, "weight").items()
    }


def test_appendix_i(engine):
    result = review(engine, PROPOSED, "2021-09-17")
    weights = percents(result)
    assert set(weights) == set(APPENDIX_I)
    advt = by_id(result.audit.filter(stage="eligibility", measure="advt_12m"), "value")
    assert {n: advt[n] / 1000 for n in weights} == approx(
        {n: a for n, (a, _) in APPENDIX_I.items()}, rel=4.5e-5
    )
    assert (
        sum(round(advt[name] / 1000) == printed for name, (printed, _) in APPENDIX_I.items()) == 12
    )
    assert weights == {name: printed for name, (_, printed) in APPENDIX_I.items()}


def test_appendix_ii_baskets(engine):
    actual = {*CAPPED, *UNCAPPED, *FROZEN}
    standing, proposed = (review(engine, index, "2022-03-18") for index in (STANDING, PROPOSED))
    assert set(percents(standing)) == actual
    assert set(percents(proposed)) == actual - {"GRUBOLIVAR"} | {"MINEROS"}
    for result in (standing, proposed):
        assert set(result.proforma.filter(limited_by="frozen")["security_id"]) == set(FROZEN)


def test_appendix_ii_weights(engine):
    override = "overrides=[{review: 2022-03, weights: {NUTRESA: 13.60%, GRUPOSURA: 13.10%}}]"
    weights = percents(review(engine, STANDING, "2022-03-18", override))
    assert {name: weights[name] for name in CAPPED | FROZEN} == CAPPED | FROZEN
    assert {name: weights[name] for name in UNCAPPED} == approx(UNCAPPED, abs=0.3501)


@pytest.mark.parametrize(("index", "count"), [(FTSE, 22), (STANDING, 11), (PROPOSED, 22)])
def test_every_review_keeps_its_limits_and_is_the_backtests(engine, index, count):
    result = history(engine, index)
    assert (result.summary["from"], result.summary["to"]) == ("2019-03-15", "2024-07-31")
    assert result.reviews.height == count
    for effective in result.reviews["effective_date"]:
        single = review(engine, index, effective)
        rows = single.proforma
        basket = result.constituents.filter(effective_date=effective)
        assert by_id(basket, "index_shares") == by_id(rows, "index_shares")
        assert rows["weight"].sum() == approx(1, abs=1e-12)
        assert single.audit.filter(stage="capping")["passed"].all()
        companies = rows.group_by("company_id").agg(pl.col("weight", "uncapped_weight").sum())
        if index == FTSE:
            weights = companies.sort("uncapped_weight", descending=True)["weight"].round(12)
            assert len(weights) == 20
            assert weights[:5].max() <= 0.2 and round(weights[:5].sum(), 10) <= 0.48
            assert weights[5:].max() <= min(0.0475, weights[:5].min())
        else:
            free = rows.filter(pl.col("limited_by").ne_missing("frozen"))
            assert companies.height == 14 and free["weight"].max() <= 0.15 + 1e-12
            assert (
                rows.group_by("sector").agg(pl.col("weight").sum())["weight"].max() <= 0.4 + 1e-12
            )


def close(prices, name, when):
    rows = prices.filter(pl.col("security_id") == name, pl.col("date") <= day(when))
    return rows.sort("date")["close"].drop_nulls()[-1]


def move(result, first, last):
    levels = dict(result.levels.filter(currency="COP").select("date", "price_return").rows())
    return levels[day(last)] / levels[day(first)]


def test_exito_splits_and_sets_no_price_for_two_days(tmp_path, engine):
    alone = load_definition(define(tmp_path, "universe: {security_id: EXITO}"))
    result = backtest_of(engine.history(alone))
    assert (
        move(result, "2022-11-18", "2022-11-21")
        == move(result, "2022-11-18", "2022-11-22")
        == approx(1)
    )
    assert move(result, "2022-11-18", "2022-11-23") == approx(3 * 3787 / 10530)


def test_three_parents_spin_off_a_line_that_is_halted_before_its_first_trade(
    tmp_path, engine, prices
):
    ratios = {"BOGOTA": 97.848, "GRUPOAVAL": 1, "PFAVAL": 1}
    rules = (
        f"universe: {{security_id: {list(ratios)}}}\nmaintenance: {{spin_offs: {{keep: never}}}}"
    )
    result = backtest_of(engine.history(load_definition(define(tmp_path, rules))))
    shares = by_id(result.constituents.filter(effective_date=date(2022, 3, 18)), "index_shares")

    def value(when, bhi):
        closes = {name: close(prices, name, when) for name in ratios}
        if when == "2022-03-30":  # GRUPOAVAL set no price that day
            closes["GRUPOAVAL"] -= 293
        return sum(shares[name] * (closes[name] + ratios[name] * bhi) for name in ratios)

    assert move(result, "2022-03-29", "2022-03-30") == approx(
        value("2022-03-30", 293) / value("2022-03-29", 0)
    )
    assert move(result, "2022-04-18", "2022-04-19") == approx(
        value("2022-04-19", 288) / value("2022-04-18", 293)
    )
    assert move(result, "2022-04-19", "2022-04-20") == approx(
        value("2022-04-20", 0) / value("2022-04-19", 0)
    )


@pytest.mark.parametrize("index", [FTSE, STANDING, PROPOSED])
def test_the_shipped_indices_sell_that_foreign_line_and_carry_missing_sessions(engine, index):
    result = history(engine, index)
    sales = result.events.filter(kind="spin_off_sale").select("date", "security_id").rows()
    assert sales == [(date(2022, 4, 20), "BHI")]
    assert (
        move(result, "2022-05-23", "2022-05-24")
        == move(result, "2022-06-13", "2022-06-14")
        == approx(1)
    )
    assert any("2022-05-24" in note and "2022-06-14" in note for note in result.summary["notes"])


@pytest.mark.parametrize("index", [FTSE, STANDING, PROPOSED])
def test_the_ten_largest_moves_are_the_markets(engine, shared, index):
    """An action that was handled wrongly would be a large move that the COLCAP did not make."""
    colcap = read_levels(shared / "raw" / "levels" / "Colcap.csv", Conventions())
    both = history(engine, index).levels.filter(currency="COP").join(colcap, on="date")
    moves = both.sort("date").select(pl.col("price_return", "level").pct_change()).drop_nulls()
    largest = moves.top_k(10, by=pl.col("price_return").abs())
    assert largest["price_return"].to_list() == approx(largest["level"].to_list(), abs=0.016)


def test_lines_suspended_across_march_2022_keep_their_old_weights_in_sp_only(engine, prices):
    result = history(engine, STANDING)
    shares = by_id(result.constituents.filter(effective_date=date(2021, 9, 17)), "index_shares")
    values = {name: units * close(prices, name, "2022-03-09") for name, units in shares.items()}
    weights = by_id(review(engine, STANDING, "2022-03").proforma, "weight")
    for name in FROZEN:
        assert weights[name] == approx(values[name] / sum(values.values()))
    # Their suspensions were for a corporate action, so FTSE's eleventh session does not apply.
    assert set(FROZEN) <= set(review(engine, FTSE, "2022-03").proforma["security_id"])


def test_the_dow(tmp_path, shared):
    rules = NEW_YORK + "base_value: 24283.11\nreviews: [{months: [6], effective: day 26}]"
    levels = colidx.backtest(define(tmp_path, base=rules), shared / "checks" / "dow").levels
    published = pl.read_csv(shared / "checks" / "dow-published.csv", try_parse_dates=True)
    both = published.join(levels, on="date")
    assert both.height == published.height
    assert both["price_return"].to_list() == approx(both["level"].to_list(), rel=1e-6)


def test_apples_adjusted_close(tmp_path, shared):
    rules = NEW_YORK + "base_value: 1.4077224114\nreviews: [{months: 1, effective: first session}]"
    levels = colidx.backtest(define(tmp_path, base=rules), shared / "checks" / "apple").levels
    published = pl.read_csv(shared / "checks" / "apple-published.csv", try_parse_dates=True)
    both = published.join(levels, on="date")
    assert both.height == published.height
    assert both["total_return"].to_list() == approx(both["adjusted_close"].to_list(), rel=1e-9)
