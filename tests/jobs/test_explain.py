"""A change that `explain` names is made to the data, and the review is run again."""

import json
import math
from collections import Counter
from copy import deepcopy
from datetime import timedelta

import polars as pl
import pytest
import yaml
from pytest import approx

from colidx.definition.load import load_definition
from colidx.definition.lookup import known
from colidx.definition.tree import plain
from colidx.errors import UsageError
from colidx.findings.catalogue.reviews import SCREEN_LOWERED
from colidx.history.engine import Engine
from colidx.jobs.explain.explanation import explanation_of
from colidx.jobs.explain.lookup import find_line
from colidx.jobs.inputs import Inputs
from colidx.market.calendar import add_months
from colidx.market.market import Market
from tests.toy import QUARTERLY, Toy, day, define, sessions

FIRST, REFERENCE, EFFECTIVE = day("2021-01-04"), day("2022-02-28"), day("2022-03-18")
PRICE, RATE, SHARES = 1000, 4000, 100_000


def market_of(toy):
    with Inputs() as inputs:
        inputs.load_data(toy.frames())
    return Market(inputs.tables)


def explain(toy, definition, name="X", held=()):
    with Inputs() as inputs:
        inputs.load_current(pl.DataFrame({"security_id": held}, {"security_id": pl.String}))
    market = market_of(toy)
    outcome, replay = Engine(market).review(definition, "2022-03", inputs.current)
    return explanation_of(outcome, replay, market.lines.find(name)).summary


def weak_market():
    """X is small and illiquid, and has cancelled its dividend. The six others are not."""
    toy = Toy(FIRST, EFFECTIVE).rate("COP", RATE)
    for n in range(6):
        toy.line(f"BIG{n}", PRICE, 1e10 + n, volume=1e8, company_id=f"BIG{n}")
    toy.line("X", PRICE, SHARES, 0.03, volume=0, company_id="BIG0", listed_on=FIRST)
    for year in range(2017, 2022):
        toy.dividend("BIG1", f"{year}-06-15", 10)
    return toy.dividend("X", "2022-04-15", 10, cancelled_on="2022-02-01")


def row(toy, table):
    return next(row for row in toy.rows[table] if row["security_id"] == "X")


def make(toy, change):
    """Set the data so that X's figure is the change's target: the arithmetic of each measure."""
    measure, target = change["measure"], change["target"]
    pesos = target * (RATE if change["currency"] == "USD" else 1)
    counts, days = row(toy, "shares"), sessions(FIRST, REFERENCE)
    floating = counts["shares"] * counts["free_float"]
    quarter = sessions("2021-12-01", REFERENCE)
    match measure.rstrip("0123456789m").removesuffix("_"):
        case "free_float" | "fif":
            counts["free_float"] = target
        case "full_cap" | "company_full_cap":
            counts["shares"] = pesos / PRICE
        case "float_cap" | "company_float_cap":
            counts["shares"] = pesos / PRICE / counts["free_float"]
        case "share_of_main_line":
            counts["shares"] = target * 1e10
        case "advt":
            toy.volume("X", FIRST, pesos / PRICE)
        case "atv" | "atvr":  # a twelfth of the year's value in every month
            monthly = (pesos / PRICE if change["currency"] else target * floating) / 12
            lengths = Counter((d.year, d.month) for d in days)
            for d in days:
                toy.quotes["X"][d][1] = monthly / lengths[d.year, d.month]
        case "turnover_10_of":  # in ten months and no more
            toy.volume("X", "2021-05-01", target * floating)
        case "frequency":
            toy.volume("X", quarter[-math.ceil(target * len(quarter))], 1)
        case "idle_sessions" | "unexcused_idle_sessions":
            toy.volume("X", quarter[int(target)], 1)
        case "months_listed":
            row(toy, "securities")["listed_on"] = add_months(REFERENCE, -int(target))
        case "spun_off":
            listed = row(toy, "securities")["listed_on"]
            toy.idle("X", FIRST, listed - timedelta(1))
            toy.action("BIG5", listed, "spin_off", other_id="X", ratio=1e-5)
        case "dividend_yield":
            toy.dividend("X", "2021-06-15", target * PRICE)
        case "dividend_years_of":
            for n in range(int(target)):
                toy.dividend("X", f"{2021 - n}-06-15", 1)
        case "dividend_cancelled":
            row(toy, "dividends")["cancelled_on"] = None
        case _:
            raise AssertionError(f"this test cannot yet change {measure}")
    return toy


def shipped_screens():
    """Each screen of the shipped definitions once, with the parameters that it may use."""
    found = {}
    for name, path in known().items():
        tree = plain(load_definition(path).editions[-1].tree)
        for n, screen in enumerate(tree.get("eligibility", ())):
            rules = {"eligibility": [screen], "parameters": tree.get("parameters", {})}
            found.setdefault(str(screen), pytest.param(rules, id=f"{name}.{n}"))
    return found.values()


@pytest.mark.parametrize("rules", shipped_screens())
def test_the_change_that_is_named_passes_the_screen(tmp_path, rules):
    rules, toy, text = deepcopy(rules), weak_market(), str(rules)
    rules["eligibility"][0].pop("relax", None)  # lowering has a test of its own
    if "months_listed" in text:
        row(toy, "securities")["listed_on"] = day("2022-02-01")
    if "company_" in text:
        row(toy, "securities")["company_id"] = "X"
    definition = load_definition(define(tmp_path, yaml.dump(rules)))

    (screen,) = explain(toy, definition)["screens"]
    assert not screen["passed"] and screen["needs"]
    for need in screen["needs"]:  # each alternative of an either-or screen, alone
        changed = deepcopy(toy)
        # An ATVR sets every volume, so it goes after a frequency, which sets only some.
        for change in sorted(need["changes"], key=lambda c: c["measure"].startswith("atvr")):
            make(changed, change)
        after = explain(changed, definition)
        assert after["screens"][0]["passed"] and after["in_index"], need["text"]


def three(volume=344):
    """ADVT is 900,000 for A, 500,000 for B and 344,000 for X."""
    toy = Toy("2021-12-01", EFFECTIVE).line("A", PRICE, 600, volume=900)
    return toy.line("B", PRICE, 300, volume=500).line("X", PRICE, 100, volume=volume)


BY_ADVT = "selection: {rank_by: advt_1m, count: 2}\n"
SCREEN = "eligibility: [{measure: advt_1m, %s}]\n"
LOWERED = SCREEN % "min: 600000, relax: {step: 100000, until_companies: 2}"


@pytest.mark.parametrize(
    ("rules", "volume", "held", "way"),
    [
        (SCREEN % "min: 375000", 344, (), "COP 31,000 more"),
        (SCREEN % "min: 375001", 344, (), "COP 31,100 more"),  # rounded up
        (SCREEN % "above: 375000", 344, (), "COP 31,100 more"),  # reaching it is not enough
        (SCREEN % "min: 375000, constituent_min: 350000", 344, ["X"], "COP 6,000 more"),
        (SCREEN % "min: 375000, constituent_min: 300000", 344, ["X"], "COP 44,100 less"),
        (SCREEN % "above: 300000", 344, (), "COP 44,000 less"),
        (SCREEN % "top: 2", 344, (), "COP 157,000 more"),  # past B
        (SCREEN % "top: 2", 600, (), "COP 101,000 less"),
        (LOWERED, 344, (), "COP 156,000 more"),  # to 500,000, where B stopped the lowering
        (LOWERED, 550, (), "COP 50,100 less"),
        (BY_ADVT + SCREEN % "min: 375000", 344, (), "COP 157,000 more"),  # passing is not enough
        (BY_ADVT, 600, (), "COP 100,000 less"),  # a tie goes to B, which is larger
    ],
)
def test_the_change_that_is_named_flips_the_result(tmp_path, rules, volume, held, way):
    definition = load_definition(define(tmp_path, rules))
    before = explain(three(volume), definition, held=held)
    (found,) = before["flip"]["ways"]
    assert found["text"] == f"{way} ADVT over 1 month"
    _, amount, direction = way.split()
    moved = int(amount.replace(",", "")) / PRICE * (1 if direction == "more" else -1)
    assert explain(three(volume + moved), definition, held=held)["in_index"] != before["in_index"]


def test_failing_a_screen_is_not_named_if_a_later_step_would_take_the_line_back(tmp_path):
    steps = "selection: {steps: [{take: eligible}, {take: ineligible, until: 3}]}\n"
    found = explain(three(), load_definition(define(tmp_path, steps + SCREEN % "min: 300000")))
    assert found["in_index"] and found["flip"]["ways"] == []


def test_to_fail_an_either_or_screen_both_parts_must_go(tmp_path):
    rules = (
        "eligibility: [{any: [{measure: advt_1m, min: 300000}, {measure: free_float, min: 50%}]}]"
    )
    (way,) = explain(three(), load_definition(define(tmp_path, rules)))["flip"]["ways"]
    assert way["text"].endswith("less ADVT over 1 month, and free float down from 100% to 49.9%")


def test_a_company_is_ranked_on_the_total_of_its_lines(tmp_path):
    rules = "selection: {per: company, rank_by: advt_1m, count: 2}"
    definition = load_definition(define(tmp_path, rules))

    def with_sibling(volume):
        return three(volume).line("X2", PRICE, 100, volume=100, company_id="X")

    (way,) = explain(with_sibling(344), definition)["flip"]["ways"]
    assert way["text"] == "COP 56,100 more ADVT over 1 month"  # 344 + 100 + 56.1 is past B's 500
    assert explain(with_sibling(344 + 56.1), definition)["in_index"]


def test_a_second_line_must_beat_its_companys_first(tmp_path):
    definition = load_definition(define(tmp_path, "selection: {one_line_by: advt_1m}"))
    toy = three()
    row(toy, "securities")["company_id"] = "B"
    (way,) = explain(toy, definition)["flip"]["ways"]
    assert way["text"] == "COP 157,000 more ADVT over 1 month"
    assert explain(toy.volume("X", FIRST, 344 + 157), definition)["in_index"]


def test_a_line_outside_the_universe_is_told_why_and_what_else_it_needs(tmp_path):
    rules = "universe: {rule: '4.1', country: CO}\n" + SCREEN % "min: 375000"
    toy = three()
    row(toy, "securities")["country"] = "CA"
    found = explain(toy, load_definition(define(tmp_path, rules)))
    assert "its country is CA, not CO" in found["universe"]["text"]
    (way,) = found["flip"]["ways"]
    assert way["text"] == "a place in the universe [4.1], and COP 31,000 more ADVT over 1 month"


def test_a_line_outside_the_parent_is_given_the_parents_reason(tmp_path):
    parent = QUARTERLY.replace("id: toy", "id: parent")
    define(tmp_path, SCREEN % "min: 375000", parent, "parent")
    child = load_definition(define(tmp_path, "universe: {index: parent.yaml, as: proforma}"))
    text = explain(three(), child)["universe"]["text"]
    assert "not in the parent index parent" in text and "needs at least COP 375,000" in text


def test_a_delisted_line_is_promised_nothing(tmp_path):
    toy = three().action("X", "2022-02-15", "delisting")
    found = explain(toy, load_definition(define(tmp_path, SCREEN % "min: 375000")))
    assert (found["reason"], found["flip"]["ways"]) == ("delisting on 2022-02-15", [])


def test_the_limit_that_set_the_weight_is_named(cli, tmp_path):
    index = define(tmp_path, "capping: [{rule: '6.3', per: company, max: 50%}]")
    data = three().write(tmp_path / "data")
    arguments = ("explain", "a", "--index", index, "--date", "2022-03", "--data", data)
    weight = json.loads(cli(*arguments, "--json").out)["weight"]
    assert (weight["uncapped_weight"], weight["weight"]) == approx((0.6, 0.5))
    assert "'company 50%' [6.3] holds it at 50%" in " ".join(cli(*arguments).out.split())


def test_a_line_is_shown_only_the_comparisons_that_apply_to_it(tmp_path):
    rules = """
eligibility:
  - all:
      - {measure: advt_1m, min: 375000, constituent_min: 300000}
      - {applies_to: outsiders, any: [{measure: free_float, max: 50%}, {measure: advt_1m, top: 1}]}
"""
    definition = load_definition(define(tmp_path, rules))

    def tests(held):
        (screen,) = explain(three(), definition, held=held)["screens"]
        return [(t["comparison"], t["value"], t["threshold"], t["passed"]) for t in screen["tests"]]

    assert tests(["X"]) == [("min", approx(344_000), 300_000, True)]
    assert tests(["A"]) == [
        ("min", approx(344_000), 375_000, False),
        ("max", 1, 0.5, False),
        ("top", 3, 1, False),
    ]


def test_the_terminal_gives_a_failed_screen_with_what_it_needs(cli, tmp_path):
    index, data = define(tmp_path, LOWERED), three().write(tmp_path / "data")
    arguments = ("explain", "x", "--index", index, "--date", "2022-03", "--data", data)
    shown = cli(*arguments)
    assert (
        "FAIL ADVT over 1 month is COP 344,000, and must be at least COP 500,000 (lowered from "
        "600,000 at this review). It needs COP 156,000 more ADVT over 1 month."
    ) in " ".join(shown.out.split())
    assert max(map(len, (shown.out + shown.err).splitlines())) <= 80
    findings = json.loads(cli(*arguments, "--json").out)["findings"]
    assert SCREEN_LOWERED.name in [finding["kind"] for finding in findings]


@pytest.fixture(scope="module")
def lines():
    toy = Toy(last="2022-01-05")
    names = {"ÉXITO": "Almacenes Éxito", "BOGOTA": "Banco de Bogotá", "GEB": "Energía Bogotá"}
    for ticker, name in names.items():
        toy.line(ticker)
        toy.rows["securities"][-1]["name"] = name
    return market_of(toy).lines


@pytest.mark.parametrize(
    ("text", "ticker"),
    [("exito", "ÉXITO"), ("bogotá", "BOGOTA"), ("ENERGIA", "GEB"), ("bogota banco", "BOGOTA")],
)
def test_a_line_is_found_whatever_the_case_and_accents(lines, text, ticker):
    assert find_line(lines, text, EFFECTIVE) == lines.find(ticker)


@pytest.mark.parametrize(
    ("text", "message"),
    [("bog", "fits 2 lines"), ("enrgia", "Did you mean GEB"), ("?", "not in securities")],
)
def test_a_doubtful_name_is_refused_with_the_choices(lines, text, message):
    with pytest.raises(UsageError, match=message):
        find_line(lines, text, EFFECTIVE)
