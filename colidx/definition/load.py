"""Loading a definition.

1. Lay each file over the one that it `extends`.
2. Cut time at the dates of the `amendments`, and apply those in force to each span.
3. Apply the files' `set`, then --set, so that a what-if holds over the whole history.
4. Convert each span to typed rules, and load the parent indices that they name.
"""

from collections import Counter, abc
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from msgspec import field
from msgspec.structs import replace

from colidx.definition import paths
from colidx.definition.convert import convert
from colidx.definition.entry import Conflicts, Entry
from colidx.definition.from_python import as_yaml
from colidx.definition.lookup import find
from colidx.definition.paths import Setting
from colidx.definition.qualifiers import dropping_idle_qualifiers
from colidx.definition.rules import Definition, Edition, Rules
from colidx.definition.tree import Mapping, Scalar, copy, parse, read_tree
from colidx.errors import ColidxError, Problem, raise_any
from colidx.text import Text, verbatim

Keys = abc.Mapping[str, Any]
GIVEN = "index"  # stands for the file of a definition that has none
MAX_CHAIN = 10
MAX_AMENDMENTS = 100
LOADER_KEYS = ("extends", "set", "amendments")
_TIMELESS = (
    *("id", "currency", "also_in", "calendar", "base_value", "base_date", "returns", "overrides"),
    *("first_review", *LOADER_KEYS),
)


class Span(Entry, frozen=True, kw_only=True):
    """The reviews that an amendment holds for: effective on or after `from`, and `before`.

    With `unless_restated`, a file that extends this one keeps whatever it states itself.
    """

    from_: date | None = field(default=None, name="from")
    before: date | None = None
    unless_restated: bool = False

    def conflicts(self) -> Conflicts:
        if not self.given("from_", "before"):
            yield "", Text("the amendment has no date"), Text("Give from or before.")
        elif self.from_ and self.before and self.before <= self.from_:
            yield "before", Text("is not after from"), Text("Swap the dates.")


class _Amendment(NamedTuple):
    since: date
    before: date
    settings: list[Setting]


class _Origin(NamedTuple):
    """A definition's file; or, with no path, the text of one that a program gave."""

    path: Path | None
    text: str = ""

    def tree(self) -> Mapping:
        """A fresh one, since loading changes it."""
        return read_tree(self.path) if self.path else parse(self.text, GIVEN, lines=False)


def load_definition(
    name: str | PathLike[str] | Keys,
    settings: Iterable[str] = (),
    loaded: dict[Path, Definition] | None = None,
) -> Definition:
    """The definition of an id, a file or a dictionary, with any PATH=VALUE settings applied.

    `loaded` keeps the files that were read with no settings, for other calls to share.
    """
    given = (settings,) if isinstance(settings, str) else tuple(settings)
    loaded = {} if loaded is None else loaded
    origin = (
        _Origin(None, as_yaml(name)) if isinstance(name, abc.Mapping) else _Origin(find(str(name)))
    )
    definition = _load(origin, list(map(paths.parse_setting, given)), (), loaded)
    definition.settings, definition.load_again = given, partial(load_definition, name, given)
    if given:
        with suppress(ColidxError):  # the settings may supply what the file lacks
            definition.unchanged = _as_it_stands(origin, (), loaded)
    return definition


def _as_it_stands(
    origin: _Origin, children: tuple[Path, ...], loaded: dict[Path, Definition]
) -> Definition:
    if origin.path is None:
        return _load(origin, [], children, loaded)
    if origin.path not in loaded:
        loaded[origin.path] = _load(origin, [], children, loaded)
    return loaded[origin.path]


def _load(
    origin: _Origin,
    settings: list[Setting],
    children: tuple[Path, ...],
    loaded: dict[Path, Definition],
) -> Definition:
    path, chain = origin.path, _chained(children, origin.path, Text("parent indices"))
    tree, own_settings = _extended(origin, ())
    problems: list[Problem] = []
    amendments = _amendments(tree.pop("amendments", None), problems)
    editions = []
    starts = sorted({date.min, *(day for a in amendments for day in a[:2])} - {date.max})
    misses: Counter[int] = Counter()
    latest: dict[int, Problem] = {}
    for since in starts:
        amended = copy(tree)
        in_force = [s for a in amendments if a.since <= since < a.before for s in a.settings]
        with dropping_idle_qualifiers(amended):
            problems += _apply_all(amended, in_force).values()
        with dropping_idle_qualifiers(amended):
            latest |= (missed := _apply_all(amended, [*own_settings, *settings]))
        misses.update(missed.keys())
        if rules := convert(amended, Rules, problems, LOADER_KEYS):
            editions.append(Edition(since, _with_default_treatment(rules, amended), amended))
    # A setting may name an entry that some editions do not have.
    problems += [problem for key, problem in latest.items() if misses[key] >= len(starts)]
    raise_any(problems)
    parents = {}
    for universe in (edition.rules.universe for edition in editions):
        if universe.index:
            file = find(universe.index, universe.place, named_in=path)
            parents[universe.index] = _as_it_stands(_Origin(file), chain, loaded)
    definition = Definition(path or Path(GIVEN), editions, parents)
    floats = [edition.rules.float for edition in editions]
    files = {
        name: find(name, rules.place, named_in=path)
        for rules in floats
        if (name := rules.implied_by) and name.lower() != definition.id.lower()
    }
    definition.load_other = cache(lambda name: _load(_Origin(files[name]), [], (), {}))
    return definition


def _with_default_treatment(rules: Rules, tree: Mapping) -> Rules:
    """An index weighted by price takes splits in its divisor, unless it follows counts."""
    maintenance, stated = rules.maintenance, (tree.get("maintenance") or {}).get("treatment")
    follows = maintenance.given("shares", "floats", "mean_factor_on_merger")
    if rules.weighting.by.text != "price" or stated or follows:
        return rules
    return replace(rules, maintenance=replace(maintenance, treatment="price_weighted"))


def _apply_all(tree: Mapping, settings: list[Setting]) -> dict[int, Problem]:
    """Returns what went wrong, by the setting's position."""
    failed = {}
    for position, setting in enumerate(settings):
        try:
            paths.apply(tree, setting)
        except ColidxError as error:
            failed[position] = error.problems[0]
    return failed


def _extended(origin: _Origin, extenders: tuple[Path, ...]) -> tuple[Mapping, list[Setting]]:
    path, chain = origin.path, _chained(extenders, origin.path, verbatim("extends"))
    tree, place = origin.tree(), path or Path(GIVEN)
    if tree.get("id") is None:
        tree["id"] = Scalar.at(place.stem, str(place))
    settings = paths.settings_in(tree.pop("set", None), str(place))
    base = tree.pop("extends", None)
    if base is None:
        return tree, settings
    if not isinstance(base, Scalar):
        message = Text("extends takes one id or file")
        raise ColidxError(Problem(base.place, message, Text("Name just one.")))
    inherited, earlier = _extended(_Origin(find(base, base.place, named_in=path)), chain)
    inherited.pop("name", None)
    # What a file states outranks what the file that it extends had set.
    earlier = [setting for setting in earlier if not _states(tree, setting.path)]
    _yield_to(tree, inherited.get("amendments"))
    return _overlay(inherited, tree), [*earlier, *settings]


def _yield_to(tree: Mapping, amendments: Any) -> None:
    """Take out of the amendments marked `unless_restated` the paths that a tree states."""
    for entry in amendments if isinstance(amendments, list) else [amendments]:
        if isinstance(entry, Mapping) and isinstance(settings := entry.get("set"), Mapping):
            span = copy(entry)
            del span["set"]
            if (read := convert(span, Span, [])) and read.unless_restated:
                for path in [path for path in settings if _states(tree, path)]:
                    del settings[path]


def _states(node: Any, path: str) -> bool:
    key, _, rest = path.replace("[", ".").partition(".")
    if not isinstance(node, Mapping):
        return True
    return key in node and (not rest or _states(node[key], rest))


def _overlay(base: Mapping, top: Mapping) -> Mapping:
    """Keys merge at every depth; a list or a single value replaces."""
    for key, value in top.items():
        below = base.get(key)
        both = isinstance(below, Mapping) and isinstance(value, Mapping)
        base[key] = _overlay(base[key], value) if both else value
    base.place = top.place
    return base


def _chained(chain: tuple[Path, ...], path: Path | None, links: Text) -> tuple[Path, ...]:
    """With one more file, if that makes neither a cycle nor too long a chain."""
    if path is None:
        return chain
    files = " -> ".join(link.name for link in (*chain, path))
    if any(path.samefile(link) for link in chain):
        message = Text("{links} form a cycle: {files}", links=links, files=files)
        raise ColidxError(Problem(str(chain[-1]), message, Text("Break it.")))
    if len(chain) > MAX_CHAIN:
        message = Text(
            "the chain of {links} is over the limit of {limit}: {files}",
            links=links,
            limit=MAX_CHAIN,
            files=files,
        )
        raise ColidxError(Problem(str(chain[0]), message, Text("Shorten it.")))
    return (*chain, path)


def _amendments(node: Any, problems: list[Problem]) -> list[_Amendment]:
    """In order of application: the further one's date from the base text, the later."""
    entries = node if isinstance(node, list) else [] if node is None else [node]
    if len(entries) > MAX_AMENDMENTS:
        message = Text("the amendments are over the limit of {limit}", limit=MAX_AMENDMENTS)
        raise ColidxError(Problem(node.place, message, Text("Join those of one date.")))
    found = []
    for entry in entries:
        if not isinstance(entry, Mapping):
            advice = Text("Give it from or before, and set.")
            problems.append(Problem(node.place, Text("an amendment holds no keys"), advice))
            continue
        settings = paths.settings_in(entry.pop("set", None), entry.place)
        for setting in settings:
            if (key := setting.path.replace("[", ".").strip(".").split(".")[0]) in _TIMELESS:
                message = Text("{key} cannot be amended", key=key)
                problems.append(Problem(setting.place, message, Text("Take it out.")))
        if span := convert(entry, Span, problems, ("set",)):
            found.append(_Amendment(span.from_ or date.min, span.before or date.max, settings))
    return sorted(found, key=lambda a: (a.since, -a.before.toordinal()))
