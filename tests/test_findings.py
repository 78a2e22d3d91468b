"""Findings as data, their catalogue, and the templates that all messages are made of."""

import importlib
import pickle
import pkgutil
from dataclasses import replace
from datetime import date

import pytest

import colidx
from colidx.definition.values import money
from colidx.errors import ColidxError, Problem
from colidx.findings import catalogue
from colidx.findings.catalogue.reviews import FROZEN, LIMIT_EASED_DOWN, NO_LIST
from colidx.findings.finding import Kind, names_in
from colidx.findings.summing import alike, summed
from colidx.language import speaking, worded
from colidx.plurals import some
from colidx.text import Quantity, Text, capitalised
from tests.conftest import ROOT
from tests.toy import Toy, define
from tools import templates

KINDS = [
    kind
    for module in pkgutil.iter_modules(catalogue.__path__)
    for kind in vars(importlib.import_module(f"{catalogue.__name__}.{module.name}")).values()
    if isinstance(kind, Kind)
]


class Backwards:
    """A language whose templates are in brackets, and whose numbers are written backwards."""

    def template(self, text):
        template = text.many if text.many and text.values["count"] != 1 else text.template
        return f"[{template}]" if any(map(str.isalpha, template.split("{")[0])) else template

    def value(self, value, spec):
        return format(value, spec)[:: -1 if isinstance(value, int | float) else 1]

    together = "".join


def eased(used, month, stated=60e9):
    stated, used = (Quantity(n, money(n, None)) for n in (stated, used))
    finding = LIMIT_EASED_DOWN(limit="liquidity", key="basket", stated=stated, used=used, rule="A")
    return replace(finding, reviews=(date(2022, month, 1),))


def test_findings_of_a_kind_are_summed_up_from_their_values():
    first, other = alike([eased(57e9, 3), eased(18e9, 6), eased(9e9, 7, 10e9), eased(45e9, 9)])
    assert str(summed(first)) == (
        "3 reviews (2022-03-01, 2022-06-01, 2022-09-01): The limits cannot be met as they stand, "
        "so the liquidity limit's basket goes from 60 billion to as little as 18 billion [A]."
    )
    assert "from 10 billion to 9 billion" in str(summed(other))


def test_one_finding_never_stands_for_another_with_other_values():
    assert len(alike([NO_LIST(list="a"), NO_LIST(list="b"), NO_LIST(list="a")])) == 2
    (frozen,) = alike([FROZEN(lines=["A"], weight=0.1), FROZEN(lines=["B"], weight=0.2)])
    assert str(summed(frozen)) == "A suspended line keeps its old weight: A, B."


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.summary], ids=lambda k: k.name)
def test_no_summary_speaks_of_one_line_or_day(kind):
    assert not {"line", "day", "until"} & set(names_in(kind.summary))


def test_a_kinds_name_has_one_severity():
    assert len({(kind.name, kind.severity) for kind in KINDS}) == len({k.name for k in KINDS})


def test_a_summary_has_each_note_as_a_finding(tmp_path):
    toy = Toy().line("A").line("B").line("C").price("A", "2022-04-04", 50)
    summary = colidx.backtest(define(tmp_path), toy.frames()).summary
    assert summary["notes"] == [finding["message"] for finding in summary["findings"]]
    assert [(f["kind"], f["severity"], f["security_ids"]) for f in summary["findings"]] == [
        ("split_like_jump", "warning", ["A"]),
        ("no_dividends", "warning", []),
    ]


def test_a_text_keeps_its_templates_through_lists_and_sums():
    text = capitalised(Text("gone: {lines}", lines=some("AB", "line"))) + Text(" of {n}", n=12)
    assert text == "Gone: 2 lines (A, B) of 12"
    with speaking(Backwards()):
        assert worded(text) == "[gone: 2 lines (A, B)][ of 21]"
        assert worded(Text("type {n!s}", n=12)) == "[type 12]"
        assert worded("a name") == "a name"


def test_an_error_survives_being_sent_to_another_process():
    error = ColidxError(Problem("a.csv", Text("has {n} rows", n=12), Text("Mend it.")))
    (problem,) = pickle.loads(pickle.dumps(error)).problems
    with speaking(Backwards()):
        assert (str(problem), worded(problem.message)) == (
            "a.csv: has 12 rows. Mend it.",
            "[has 21 rows]",
        )


def test_every_template_is_written_out():
    assert templates.not_written_out(ROOT / "colidx") == []
