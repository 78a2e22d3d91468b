"""The indices that can be named, the rules of one, and the dates of their reviews."""

from datetime import date

from colidx.definition.convert import describe, keys_of
from colidx.definition.load import load_definition
from colidx.definition.lookup import known
from colidx.definition.rules import Rules
from colidx.definition.tree import as_yaml, plain
from colidx.definition.values import as_day
from colidx.display.console import heading, print_json, print_notes, print_table
from colidx.errors import ColidxError
from colidx.jobs.request import Request


def list_indices(request: Request) -> None:
    indices, notes = [], []
    for index, path in known().items():
        try:
            definition = load_definition(path)
        except ColidxError as error:
            notes.append(f"{index} does not load. {error.problems[0]}")
            continue
        months = sorted(month for cycle in definition.latest.reviews for month in cycle.months)
        indices.append((index, definition.name, months, str(path)))
    if request.as_json:
        print_json([dict(zip(("id", "name", "months", "file"), i, strict=True)) for i in indices])
    else:
        rows = [(index, name, " ".join(map(str, months))) for index, name, months, _ in indices]
        print_table(("Id", "Name", "Review months"), rows, "lwl")
    print_notes(notes)


def show_rules(request: Request, index: str, when: str | None) -> None:
    definition = load_definition(index, request.settings or ())
    day = as_day(when, "--date", end_of_month=True) or date.max
    tree = plain(definition.edition_on(day).tree)
    selection = definition.on(day).selection  # so that nothing rests on which keys are present
    tree["selection"] = {
        **tree.get("selection", {}),
        "unknown": selection.unknown or selection.default_unknown,
    }
    tree = {key: tree[key] for key in keys_of(describe(Rules)) if key in tree}
    if request.as_json:
        print_json(tree)
    else:
        print(as_yaml(tree), end="")


def show_calendar(
    request: Request, indices: list[str], first: date | None, last: date | None
) -> None:
    # These bring NumPy, which `list` and `show` need not wait for.
    from colidx.market.calendar import add_months, today_in_bogota
    from colidx.review.schedule import Schedule

    today = today_in_bogota()
    last = last or add_months(max(first or today, today), 12)
    first = first or add_months(min(last, today), -6)
    names = indices or list(map(str, known().values()))
    definitions = [load_definition(index, request.settings or ()) for index in names]
    reviews = {
        definition: [
            {
                "index": definition.id,
                "kind": scheduled.cycle.kind,
                **{f"{key}_date": str(day) for key, day in scheduled.dates._asdict().items()},
                "first_session": str(scheduled.first_session),
            }
            for scheduled in Schedule(definition).between(first, last)
        ]
        for definition in definitions
    }
    if request.as_json:
        print_json([review for listed in reviews.values() for review in listed])
        return
    for definition, listed in reviews.items():
        heading(f"{definition.name} ({definition.id})", gap=definition is not definitions[0])
        coming = next((r for r in listed if r["effective_date"] >= str(today) >= str(first)), None)
        rows = [
            (*list(review.values())[1:], "next" if review is coming else "") for review in listed
        ]
        headers = ("Kind", "Reference", "Pricing", "Effective", "First session", "")
        print_table(headers, rows, "llllll")
