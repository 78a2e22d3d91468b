"""The definition language."""

import json
from datetime import date

import jsonschema
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from colidx.definition.load import load_definition
from colidx.definition.schema import json_schema
from colidx.definition.values import Amount
from colidx.errors import ColidxError
from colidx.review.schedule import Schedule
from colidx.shipped import CONFIGS
from tests.systems import native
from tests.toy import QUARTERLY, define

SHIPPED = sorted(CONFIGS.glob("*.yaml"))
CAPPED = """
name: Compañías
eligibility:
  - {rule: "5.10", measure: advt_6m, min: 375 million, constituent_min: 300 million}
weighting: {by: float_cap}
capping:
  - {per: company, max: 15%}
  - {per: sector, max: 40%}
"""


def problems(path, *changes):
    with pytest.raises(ColidxError) as caught:
        load_definition(path, changes)
    return [
        str(problem).replace(native(f"{path.parent}/"), "") for problem in caught.value.problems
    ]


@pytest.mark.parametrize(
    ("text", "value", "currency"),
    [
        ("375 million", 375e6, None),
        ("375,000,000", 375e6, None),
        ("3.75e8", 375e6, None),
        ("1_000", 1000, None),
        ("usd 1.5bn", 1.5e9, "USD"),
        ("0.035 %", 0.00035, None),
    ],
)
def test_figures(text, value, currency):
    assert (Amount(text).value, Amount(text).currency) == (value, currency)


@pytest.mark.parametrize("text", ["1,23,4", "1.234,5.6", "375 millonas", "nan"])
def test_a_figure_that_could_be_misread_is_refused(tmp_path, text):
    path = define(tmp_path, f"eligibility:\n  - measure: atvr_3m\n    min: {text}")
    assert "is not a figure" in problems(path)[0]


def test_a_thousands_point_is_not_taken_for_a_decimal_one(tmp_path):
    path = define(tmp_path, "eligibility: [{measure: float_cap, min: 500.000 million}]")
    assert "may be 500 million or 500000 million" in problems(path)[0]


def test_scalars_stay_as_written(tmp_path):
    rules = load_definition(
        define(tmp_path, "universe: {rule: 5.10, country: NO, security_id: [007, NA]}")
    ).latest
    assert (rules.universe.rule, rules.universe.country) == ("5.10", ("NO",))
    assert rules.universe.security_id == ("007", "NA")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_as_windows_saves_it_gives_the_same_rules(tmp_path, encoding):
    clean, saved = define(tmp_path, CAPPED), tmp_path / "saved.yaml"
    text = "---\n" + clean.read_text("utf-8").replace("375 million", "375\xa0million  ")
    saved.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_definition(saved).digest == load_definition(clean).digest


def test_every_problem_is_listed_with_its_line_and_its_mend(tmp_path):
    rules = """\
        eligibilty: []
        capping:
          - {per: company, max: 15}
          - {per: sektor, mx: 40%}
        weighting: {by: floatcap}
    """
    assert problems(define(tmp_path, rules)) == [
        "toy.yaml:10: 'eligibilty' is not a key. Did you mean 'eligibility'?",
        "toy.yaml:12, capping.0.max: '15' is not between 0% and 100%. Did you mean 15%?",
        "toy.yaml:13, capping.1.per: 'sektor' is not a choice. Did you mean 'sector'?",
        "toy.yaml:13, capping.1: 'mx' is not a key. Did you mean 'max'?",
        "toy.yaml:14, weighting.by: 'floatcap' is not a way to weight. Did you mean 'float_cap'?",
    ]


def test_a_misspelt_key_is_not_also_called_missing(tmp_path):
    assert problems(define(tmp_path, "selection: {at_most: {Cuont: 3}}")) == [
        "toy.yaml:10, selection.at_most: 'Cuont' is not a key. Did you mean 'count'?",
        "toy.yaml:10, selection.at_most: the key 'per' is missing. Add it.",
    ]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("id=../elsewhere", "cannot name a folder"),
        ("id=compare", "cannot name a folder"),
        ("calendar=XBOGG", "Did you mean 'XBOG'?"),
        ("reviews.0.effective=3rd friday", "does not name a day"),
        ("reviews.0.months=[13]", "from 1 to 12"),
        ("reviews=[{months: 3, effective: pricing}]", "lead back"),
        ("eligibility=[{measure: free_float, min: 45}]", "not 45"),
        ("eligibility=[{measure: float_cap, min: 5%}]", "is a percentage"),
        ("eligibility=[{measure: float_cap}]", "takes thresholds or top"),
        ("eligibility=[{measure: float_cap, min: 50% of cutoff}]", "undeclared parameter"),
        ("eligibility.advt_3m.min=1", "Did you mean 'advt_6m'?"),
        ("capping.company.together=50%", "no part of a plain limit"),
        ("capping.company.max.x=1", "past a single value"),
        ("weighting.by=parent", "no parent's weights"),
        ("base_date=03/04/2022", "year first"),
    ],
)
def test_a_bad_rule_is_refused(tmp_path, setting, words):
    assert words in problems(define(tmp_path, CAPPED), setting)[0]


def test_a_key_given_twice_is_refused(tmp_path):
    assert problems(define(tmp_path, "currency: USD")) == [
        "toy.yaml:10: the key 'currency' is given twice. Keep one."
    ]


def test_set_finds_entries_by_label_position_or_pattern(tmp_path):
    changes = [
        "capping.company.max=10%",
        "capping[1]=",
        "eligibility.advt_*.min=1 billion",
        "capping.1={per: line, max: 5%}",
    ]
    rules = load_definition(define(tmp_path, CAPPED), changes).latest
    assert [(limit.per, limit.max) for limit in rules.capping] == [("company", 0.1), ("line", 0.05)]
    assert rules.eligibility[0].min.value == 1e9


def test_extends_merges_keys_and_replaces_lists(tmp_path):
    define(
        tmp_path, CAPPED + "universe: {country: CO}\nset: {capping.sector.max: 30%}", name="base"
    )
    text = "extends: base\nuniverse: {exchange: XBOG}\neligibility: []\nset: {capping.0.max: 9%}"
    rules = load_definition(define(tmp_path, base=text, name="child")).latest
    assert (rules.id, rules.universe.country, rules.universe.exchange) == (
        "child",
        ("CO",),
        ("XBOG",),
    )
    assert (rules.eligibility, [limit.max for limit in rules.capping]) == ((), [0.09, 0.3])


def test_amendments_hold_over_their_spans_and_set_over_all(tmp_path):
    amendments = """\
amendments:
  - {before: 2015-01-01, set: {capping.company.max: 25%}}
  - {from: 2022-06-17, set: {capping.company.max: 10%}}
  - {before: 2018-01-01, set: {capping.company.max: 20%}}
"""
    path = define(tmp_path, CAPPED + amendments)
    days = [date(2014, 12, 31), date(2015, 1, 1), date(2022, 6, 16), date(2022, 6, 17)]
    assert [load_definition(path).on(day).capping[0].max for day in days] == [0.25, 0.2, 0.15, 0.1]
    assert {
        load_definition(path, ["capping.company.max=7%"]).on(day).capping[0].max for day in days
    } == {0.07}


def test_set_may_name_an_entry_that_an_old_edition_lacks():
    definition = load_definition("sp-colombia-select", ["selection.steps.fill_*.until=15"])
    assert [step.until for step in definition.latest.selection.steps] == [None, 15, 15, 15]


def test_an_id_is_sought_in_the_variable_then_configs_then_the_package(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("configs", "chosen"):
        (tmp_path / folder).mkdir()
    assert load_definition("ftse-col20").name == "FTSE Colombia 20"
    define(tmp_path / "configs", base="extends: ftse-col20\nname: Local", name="ftse-col20")
    assert load_definition("ftse-col20").name == "Local"
    define(tmp_path / "chosen", "name: Chosen", base=QUARTERLY.replace("toy", "ftse-col20"))
    monkeypatch.setenv("COLIDX_CONFIGS", "chosen")
    assert load_definition("ftse-col20").name == "Chosen"


@pytest.mark.parametrize(
    ("phrase", "expected"),
    [
        ("third friday", "2022-04-13"),  # Good Friday, after Holy Thursday
        ("the last Friday", "2022-04-29"),
        ("first session", "2022-04-01"),
        ("second session", "2022-04-04"),
        ("last session", "2022-04-29"),
        ("day 10", "2022-04-08"),
        ("wednesday before second friday", "2022-04-06"),
        ("monday after third friday", "2022-04-18"),
        ("friday before second friday", "2022-04-01"),
        ("3 sessions before third monday", "2022-04-11"),
        ("last session of 2 months before", "2022-02-28"),
    ],
)
def test_named_days(tmp_path, phrase, expected):
    changes = ["reviews=[{months: 4, effective: last session}]", f"reviews.0.pricing={phrase}"]
    schedule = Schedule(load_definition(define(tmp_path), changes))
    assert str(schedule.find("2022-04").dates.pricing) == expected


def test_overrides_move_a_date_and_close_the_market(tmp_path):
    rules = (
        "overrides: [{review: 2022-03, effective: 2022-03-25}, {closed: [2022-06-17, 2022-03-28]}]"
    )
    schedule = Schedule(load_definition(define(tmp_path, rules)))
    assert str(schedule.find("2022-03-25").first_session) == "2022-03-29"
    assert str(schedule.find("2022-06").dates.effective) == "2022-06-16"
    with pytest.raises(ColidxError, match="no review in 2022-04"):
        Schedule(load_definition(define(tmp_path, "overrides: [{review: 2022-04, exclude: A}]")))


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_what_show_prints_loads_to_the_same_rules(cli, tmp_path, path):
    (tmp_path / "shown.yaml").write_text(cli("show", path.stem).out, encoding="utf-8")
    assert (
        cli("show", "shown.yaml", "--json").out == cli("show", "--index", path.stem, "--json").out
    )


def test_the_schema_takes_the_shipped_definitions_and_refuses_a_typo():
    validator = jsonschema.Draft202012Validator(json_schema())
    for path in CONFIGS.rglob("*.yaml"):
        validator.validate(
            json.loads(json.dumps(yaml.safe_load(path.read_text("utf-8")), default=str))
        )
    assert not validator.is_valid({"capping": [{"per": "company", "maximum": "15%"}]})


WORDS = sorted({word for path in SHIPPED for word in path.read_text("utf-8").split()})
PIECES = st.sampled_from(
    [*WORDS, "\n", "\n  - ", "{", "[", "}", "]", "&a", "*a", "<<:", "~", "0", "-1", "1e99"]
) | st.text(max_size=3)


@settings(max_examples=250)
@given(
    st.sampled_from(SHIPPED), st.lists(st.tuples(st.floats(0, 1), PIECES), min_size=1, max_size=3)
)
def test_any_damage_gives_a_definition_or_our_own_error(tmp_path, path, edits):
    words = path.read_text("utf-8").split(" ")
    filled = [n for n, word in enumerate(words) if word]
    for where, piece in edits:
        at = filled[int(where * (len(filled) - 1))]
        words[at] = piece + "\n" * words[at].endswith("\n")
    damaged = tmp_path / "damaged.yaml"
    damaged.write_text(" ".join(words), encoding="utf-8")
    try:
        schedule = Schedule(load_definition(damaged))
        assert schedule.between(date(2020, 1, 1), date(2022, 1, 1))
    except ColidxError as error:
        assert error.problems
