"""The indices that can be named, the rules of one, and the dates of their reviews."""

from datetime import date
from typing import TYPE_CHECKING, Any

from colidx.definition.convert import describe, keys_of
from colidx.definition.load import load_definition
from colidx.definition.lookup import known
from colidx.definition.rules import Definition, Rules
from colidx.definition.tree import as_yaml, plain
from colidx.definition.values import as_day
from colidx.display.console import print_json, print_remarks
from colidx.display.terminal import print_report
from colidx.errors import ColidxError
from colidx.findings.catalogue.indices import DOES_NOT_LOAD
from colidx.jobs.catalogue.report import list_report
from colidx.jobs.request import Request

if TYPE_CHECKING:
    from colidx.review.schedule import Scheduled


def list_indices(request: Request) -> None:
    indices, findings = [], []
    for index, path in known().items():
        try:
            definition = load_definition(path)
        except ColidxError as error:
            findings.append(DOES_NOT_LOAD(index=index, problem=error.problems[0].as_text()))
            continue
        months = sorted(month for cycle in definition.latest.reviews for month in cycle.months)
        indices.append({"id": index, "name": definition.name, "months": months, "file": str(path)})
    if request.as_json:
        print_json(indices)
    else:
        print_report(list_report(indices))
    print_remarks((finding.severity, finding.message) for finding in findings)


def show_rules(request: Request, index: str, when: str | None) -> None:
    definition = load_definition(index, request.settings or ())
    rules = _rules_on(definition, as_day(when, "--date", end_of_month=True) or date.max)
    if request.as_json:
        print_json(rules)
    else:
        print(as_yaml(rules), end="")


def _rules_on(definition: Definition, day: date) -> dict[str, Any]:
    """The keys that are in force on a day, in the order of the language."""
    tree, selection = plain(definition.edition_on(day).tree), definition.on(day).selection
    # Its default depends on the other keys, so a reader could not tell it.
    unknown = selection.unknown or selection.default_unknown
    tree["selection"] = (tree.get("selection") or {}) | {"unknown": unknown}
    return {key: tree[key] for key in keys_of(describe(Rules)) if key in tree}


def show_calendar(
    request: Request, indices: list[str], first: date | None, last: date | None
) -> None:
    # These bring Polars, which `list` and `show` need not wait for.
    from colidx.jobs.catalogue.calendar_report import calendar_report
    from colidx.market.calendar import add_months, today_in_bogota, unknown_years
    from colidx.review.schedule import Schedule

    today = today_in_bogota()
    last = last or add_months(max(first or today, today), 12)
    first = first or add_months(min(last, today), -6)
    names = indices or list(map(str, known().values()))
    definitions = [load_definition(index, request.settings or ()) for index in names]
    schedules = {definition: Schedule(definition) for definition in definitions}
    reviews = {definition: each.between(first, last) for definition, each in schedules.items()}
    if request.as_json:
        print_json([_as_json(each, review) for each in reviews for review in reviews[each]])
    else:
        print_report(calendar_report(reviews, today if first <= today else None))
    doubts = (f for each in schedules.values() for f in unknown_years(each.calendar, first, last))
    print_remarks((finding.severity, finding.message) for finding in dict.fromkeys(doubts))


def _as_json(definition: Definition, review: "Scheduled") -> dict[str, str]:
    return {
        "index": definition.id,
        "kind": review.cycle.kind,
        **{f"{key}_date": str(day) for key, day in review.dates._asdict().items()},
        "first_session": str(review.first_session),
    }
