"""Keeps the Spanish catalogue in step with the source.

python -m tools.messages    adds new templates to the .po file, drops those gone, and compiles it
"""

import ast
import io
import re
from collections.abc import Iterator
from pathlib import Path

import typer
import yaml
from babel.messages import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from colidx.cli import build_app
from colidx.cli.translated import words_of
from colidx.shipped import CONFIGS
from colidx.spanish import CATALOGUE
from colidx.text import phrase
from tools.templates import modules, template_calls

SOURCE = Path(__file__).parent.parent / "colidx"
EDITED = CATALOGUE.with_suffix(".po")
REORDERED = {
    "{status} {kind}",
    "{group} {figures}",
}  # no words of their own, but Spanish turns them round
Id = str | tuple[str, str]  # a template, or its singular and its plural


def templates() -> dict[Id, str]:
    """Each that has a word in it, with the first file that uses it."""
    found: dict[Id, str] = {}
    for template, place in (*_in_code(), *_in_help(), *_in_definitions()):
        words = re.sub(r"\{[^{}]*\}", "", "".join(template))
        if re.search(r"[^\W\d_]", words) or template in REORDERED:
            found.setdefault(template, place)
    return found


def _in_code() -> Iterator[tuple[Id, str]]:
    for path, tree in modules(SOURCE):
        place = path.relative_to(SOURCE).as_posix()
        for name, arguments, _ in template_calls(tree):
            given = [each.value for each in arguments if isinstance(each, ast.Constant)]
            if name in ("counted", "some") and given:
                many = given[1] if len(given) > 1 else given[0] + "s"
                yield (f"{{count:,}} {given[0]}", f"{{count:,}} {many}"), place
            elif name == "plural" and given:
                yield (given[0], given[1]), place
            else:
                yield from ((template, place) for template in given)


def _in_help() -> Iterator[tuple[Id, str]]:
    for *_, words in words_of(typer.main.get_command(build_app([]))):
        yield phrase(words).template, "cli/commands.py"


def _in_definitions() -> Iterator[tuple[Id, str]]:
    """What a shipped definition says to a reader. A section's title translates as itself."""

    def said(node: object) -> Iterator[str]:
        items = (
            node.items()
            if isinstance(node, dict)
            else enumerate(node)
            if isinstance(node, list)
            else ()
        )
        for key, item in items:
            if isinstance(item, str) and str(key).rpartition(".")[2] in (
                "rule",
                "rulebook",
                "caveat",
            ):
                yield item.removesuffix(".") if key == "caveat" else item
            yield from said(item)

    for path in sorted(CONFIGS.rglob("*.yaml")):
        for words in said(yaml.load(path.read_text("utf-8"), yaml.BaseLoader)):
            if re.search("[a-z]{2}", words):
                yield phrase(words).template, f"configs/{path.name}"


def edited() -> Catalog:
    with EDITED.open("rb") as file:
        return read_po(file, "es")


def compiled(catalogue: Catalog) -> bytes:
    buffer = io.BytesIO()
    write_mo(buffer, catalogue)
    return buffer.getvalue()


def update() -> list[Id]:
    """Returns the templates that still need a translation."""
    catalogue, wanted = edited(), templates()
    known = {message.id: message.string for message in catalogue if message.id}
    for template in known:
        catalogue.delete(template)
    for template, place in wanted.items():
        added = catalogue.add(template, known.get(template), locations=[(place, None)])
        added.flags.clear()  # Babel takes 15% for a placeholder of another kind
    with EDITED.open("wb") as file:
        write_po(file, catalogue, width=100, include_lineno=False)
    CATALOGUE.write_bytes(compiled(edited()))
    return [message.id for message in catalogue if message.id and not any(message.string or "")]


if __name__ == "__main__":
    if lacking := update():
        print(f"{len(lacking)} to translate in {EDITED}, such as: {lacking[0]}")
