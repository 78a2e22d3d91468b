"""Formulas and the user's own figures."""

import math
import operator
import random
import statistics

import polars as pl
import pytest
from pytest import approx

import colidx
from colidx.definition.formula import Formula
from colidx.definition.load import load_definition
from colidx.definition.measures import Measure
from colidx.review.formulas import calculate
from colidx.review.sheet import Figure
from tests.toy import Toy, by_id, day, define

UNIVERSE = [True] * 6 + [False]
GROUPS = [0, 0, 0, 1, 1, -1, 0]
ONE_LINE = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"**": math.pow, "abs": abs, "sqrt": math.sqrt, "log": math.log, "min": min, "max": max},
    "clip": lambda value, low, high: min(max(value, low), high),
}


def calculated(text, **columns):
    sheet = pl.DataFrame(columns, dict.fromkeys(columns, pl.Float64))
    sheet = sheet.hstack([pl.Series("_universe", UNIVERSE), pl.Series("_per:sector", GROUPS)])
    return calculate(sheet, Formula(text), Figure(Measure("result")))["result"].to_list()


def plainly(name, *values):
    if name == "coalesce":
        return next((value for value in values if value is not None), None)
    try:
        result = None if None in values else ONE_LINE[name](*values)
    except (ArithmeticError, ValueError):
        return None
    return result if result is not None and math.isfinite(result) else None


def plainly_across(name, values, groups):
    for value, group in zip(values, groups, strict=True):
        rows = zip(values, groups, UNIVERSE, strict=True)
        peers = [v for v, g, inside in rows if v is not None and g == group and inside]
        if value is None or group < 0 or not peers:
            yield None
        elif name == "percentile":
            rank = sum(peer < value for peer in peers) + (peers.count(value) + 1) / 2
            yield min(rank / len(peers), 1)
        else:
            spread = statistics.pstdev(peers)
            is_flat = spread <= 1e-12 * max(map(abs, peers))
            yield None if is_flat else (value - statistics.mean(peers)) / spread


def random_formula(draw, columns, depth):
    """Its text, and each line's result in plain Python."""
    if depth == 0 or draw.random() < 0.1:
        name = draw.choice([*columns, *columns, "0", "1", "2", "0.5"])
        return name, columns.get(name) or [float(name)] * len(UNIVERSE)
    name = draw.choice([*ONE_LINE, "coalesce", "coalesce", "zscore", "percentile"])
    count = 3 if name == "clip" else 1 if name in "abs sqrt log zscore percentile" else 2
    texts, parts = zip(
        *(random_formula(draw, columns, depth - 1) for _ in range(count)), strict=True
    )
    if name in ("zscore", "percentile"):
        within, groups = draw.choice([("", [0] * len(GROUPS)), (", sector", GROUPS)])
        return f"{name}({texts[0]}{within})", list(plainly_across(name, parts[0], groups))
    text = f"{name}({', '.join(texts)})" if name.isalpha() else f"({texts[0]} {name} {texts[1]})"
    return text, [plainly(name, *values) for values in zip(*parts, strict=True)]


@pytest.mark.parametrize("seed", range(4))
def test_a_formula_agrees_with_plain_python(seed):
    draw = random.Random(seed)
    for _ in range(75):
        cells = [None, 0.0, 1.0, -1.0, 2.0, -2.0, 0.25, 4.0]
        columns = {name: draw.choices(cells, k=len(UNIVERSE)) for name in "abc"}
        text, expected = random_formula(draw, columns, draw.randint(1, 3))
        expected = [None if n is None else approx(n, rel=1e-9, abs=1e-9) for n in expected]
        assert calculated(text, **columns) == expected, (text, columns)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *[("2 + 3 * 4", 14), ("2 - 3 - 4", -5), ("24 / 4 / 2", 3), ("-2 ** 2", -4)],
        *[("2 ** 3 ** 2", 512), ("2 ** -1", 0.5), ("5% * 1E2", 5), ("MAX(1, 3, 2)", 3)],
        *[("2 ** (a / 1000)", 2), ("1\N{NO-BREAK SPACE}+ 1", 2), ("+".join("a" * 250), 250_000)],
        *[("1 / (1e300 * 1e300)", None), ("min(1e300 * 1e300, 1)", None), ("(0 / 0) ** 0", None)],
        *[("coalesce(1e300 * 1e300, 7)", 7), ("zscore(a * 0.1)", None), ("zscore(1)", None)],
    ],
)
def test_arithmetic(text, expected):
    assert calculated(text, a=[1000] * 7) == [expected] * 7


@pytest.mark.parametrize(
    ("formulas", "words"),
    [
        ("a: price +", ["toy.yaml:11", "measures.a", "ends at position 8", "a number or a name"]),
        ("a: zscor(price)", ["unknown function zscor at position 1", "zscore"]),
        ("a: price ^ 2", ["'^' at position 7", "**"]),
        ("a: price * 0,5", ["position 10", "with a point"]),
        ("a: (price", ["closing bracket"]),
        ("a: clip(price, 1)", ["gives clip 2 arguments", "It takes 3"]),
        ("a: zscore(price, 2)", ["position 15", "column of securities"]),
        ("a: __import__('os')", ["has '_' at position 1"]),
        ("a: b + 1\n  b: c\n  c: a", ["circle", "a -> b", "c -> a"]),
        ("a: a", ["circle: a -> a"]),
        *((f"{name}: 1", ["built-in measure"]) for name in ("price", "advt_7m", "equal")),
        *((f"{name}: 1", ["column of the sheet"]) for name in ("weight", "rank", "passes_x")),
        ("a: " + "1+" * 250 + "1", ["limit of 500 characters"]),
        ("a: " + "(" * 21 + "1" + ")" * 21, ["limit of 20 deep"]),
        ("a: " + "-" * 400 + "1", ["limit of 20 deep"]),
        *(
            (f"a: price ** {exponent}", ["exponent over the limit of 100"])
            for exponent in ("101", "-101", "9 ** 9 ** 9", "(50 * 50)", "(1 / 0.001)")
        ),
        ("\n  ".join(f"f{n}: 1" for n in range(101)), ["over the limit of 100"]),
    ],
)
def test_a_bad_formula_is_refused_on_loading(tmp_path, formulas, words):
    with pytest.raises(colidx.ColidxError) as error:
        load_definition(str(define(tmp_path, f"measures:\n  {formulas}")))
    assert [word for word in words if word not in str(error.value)] == [], str(error.value)


def market(last="2022-03-18"):
    """Full caps of 400, 300, 200 and 100 thousand, and earnings yields of 1%, 2%, 3% and 6%."""
    toy = Toy("2022-01-03", last)
    for name, shares, sector in zip("ABCD", (4000, 3000, 2000, 1000), "xxyy", strict=True):
        toy.line(name, shares=shares, sector=sector)
    figures = {"security_id": [*"ABCD"], "earnings": [4000.0, 6000, 6000, 6000]}
    return toy.frames() | {"figures": pl.DataFrame(figures).with_columns(date=day("2022-01-15"))}


VALUE = """
measures:
  score: zscore(earnings_yield)
  earnings_yield: earnings / full_cap
eligibility: [{measure: score, min: -0.6}]
selection: {rank_by: score, count: 2}
weighting: {by: earnings_yield}
"""


def test_formulas_at_their_limits_run(tmp_path):
    chain = "".join(f"  f{n}: f{n + 1} + f{n + 1} / 1e99\n" for n in range(99))
    deepest = "abs(" * 20 + "price" + ")" * 20 + " ** 100 / 1e200"
    rules = f"measures:\n{chain}  f99: {deepest}\nweighting: {{by: f0}}"
    sheet = colidx.rebalance(define(tmp_path, rules), "2022-03", market()).sheet
    assert sheet["f0"].to_list() == approx([1] * 4)


def test_a_formula_screens_ranks_and_weighs(tmp_path):
    result = colidx.rebalance(define(tmp_path, VALUE), "2022-03", market())
    scores = dict(zip("ABCD", (n / math.sqrt(14 / 4) for n in (-2, -1, 0, 3)), strict=True))
    assert by_id(result.sheet, "score") == approx(scores)
    assert by_id(result.sheet, "rank") == {"D": 1, "C": 2, "B": 3, "A": None}
    assert by_id(result.proforma, "weight") == approx({"D": 2 / 3, "C": 1 / 3})
    screened = result.audit.filter(stage="eligibility", measure="score")
    assert by_id(screened, "value") == approx(scores)
    assert by_id(screened, "passed") == {"A": False, "B": True, "C": True, "D": True}


def test_a_formula_can_be_set_for_one_run(tmp_path):
    settings = ["measures.score=min(full_cap, 300000) * earnings"]  # 1.2, 1.8, 1.2 and 0.6 billion
    result = colidx.rebalance(define(tmp_path, VALUE), "2022-03", market(), settings=settings)
    assert by_id(result.proforma, "weight") == approx({"B": 2 / 3, "A": 1 / 3})


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("measures: {a: 1 + earnigs}", ["toy.yaml:10", "measures.a, position 5", "'earnings'"]),
        ("measures: {a: 2 * flot_cap}", ["position 5", "'float_cap'"]),
        ("measures: {a: 'zscore(price, regio)'}", ["position 15", "not a column of securities"]),
        ("selection: {rank_by: earning, count: 1}", ["toy.yaml:10", "'earnings'"]),
    ],
)
def test_a_misspelt_name_is_found_when_the_data_opens(tmp_path, rules, words):
    with pytest.raises(colidx.ColidxError) as error:
        colidx.rebalance(define(tmp_path, rules), "2022-03", market())
    assert [word for word in words if word not in str(error.value)] == [], str(error.value)


def test_a_figure_counts_from_its_date_and_holds_until_its_columns_next(tmp_path):
    data = market()
    later = {
        "security_id": [*"ABC"],
        "earnings": [1.0, 2.0, None],
        "date": [day("2022-02-28"), day("2022-03-01"), day("2022-02-01")],
    }
    data["figures"] = pl.concat([data["figures"], pl.DataFrame(later)])
    for as_of, of_b in (("reference", 6000), ("pricing", 2)):
        index = define(tmp_path, f"weighting: {{by: earnings, as_of: {as_of}}}")
        weights = colidx.rebalance(index, "2022-03", data).proforma.sort("security_id")["weight"]
        assert (weights / weights[0]).to_list() == approx([1, of_b, 6000, 6000])


@pytest.mark.parametrize("seed", range(3))
def test_cutting_off_later_figures_changes_nothing(tmp_path, seed):
    draw, data = random.Random(seed), market("2022-09-30")
    days = [day(f"2022-{text}") for text in ("02-28", "03-01", "05-31", "06-01", "06-17", "08-31")]
    rows = [(name, draw.uniform(1, 9000), d) for name in "ABCD" for d in draw.sample(days, 4)]
    figures = pl.concat([data["figures"], pl.DataFrame(rows, data["figures"].schema, orient="row")])
    index = define(tmp_path, VALUE)
    whole, cut = (
        colidx.backtest(index, data | {"figures": frame}, end="2022-09-15")
        for frame in (figures, figures.filter(pl.col("date") <= days[2]))
    )
    assert whole.constituents.equals(cut.constituents)
    assert whole.levels.equals(cut.levels)


def test_a_return_is_adjusted_for_actions_but_not_for_dividends(tmp_path):
    toy = Toy("2021-12-01", "2022-03-18").line("A").line("B").line("C").line("D")
    toy.action("A", "2022-02-10", "split", ratio=4).price("A", "2022-02-10", 30)
    toy.action("B", "2022-02-28", "rights", ratio=1, price=60).price("B", "2022-02-28", 88)
    toy.dividend("C", "2022-02-10", 5).price("C", "2022-02-10", 95)
    toy.action("D", "2022-01-31", "split", ratio=2).price("D", "2022-01-31", 50)
    toy.action("D", "2022-03-01", "split", ratio=2).price("D", "2022-03-01", 25)
    toy.line("NEW", since="2022-02-01")
    index = define(tmp_path, "selection: {rank_by: return_1m, count: 5}")
    sheet = colidx.rebalance(index, "2022-03", toy.frames()).sheet
    expected = {"A": 30 / 25 - 1, "B": 88 / 80 - 1, "C": -0.05, "D": 0, "NEW": None}
    assert by_id(sheet, "return_1m") == approx(expected)
    assert not by_id(sheet, "selected")["NEW"]
