"""Spanish is whole, and changes only what people read."""

import errno
import subprocess
import sys
from pathlib import Path
from string import Formatter

import pytest

from colidx.definition.values import as_typed
from colidx.errors import system_reason
from colidx.plurals import all_of, any_of
from colidx.spanish import CATALOGUE, Spanish
from colidx.text import Text
from tests.conftest import ROOT
from tests.desk import REVIEW, files_in, small_market
from tools.messages import compiled, edited, templates

UPDATE = "run `python -m tools.messages`, and translate what it adds"


@pytest.fixture(scope="module")
def catalogue():
    return edited()


def forms(words):
    return [words] if isinstance(words, str) else list(words)


def placeholders(template):
    """With their formats and conversions."""
    return {field[1:] for field in Formatter().parse(template) if field[1] is not None}


def test_every_template_has_a_translation(catalogue):
    translated = {m.id for m in catalogue if m.id and all(forms(m.string)) and not m.fuzzy}
    assert set(templates()) - translated == set(), UPDATE


def test_a_translation_has_its_templates_placeholders(catalogue):
    assert [
        spanish
        for message in catalogue
        if message.id
        for english, spanish in zip(forms(message.id), forms(message.string), strict=True)
        if placeholders(english) != placeholders(spanish)
    ] == []


def test_the_compiled_catalogue_is_the_edited_one(catalogue):
    is_current = CATALOGUE.read_bytes() == compiled(catalogue)
    assert is_current, UPDATE


@pytest.mark.parametrize(
    ("text", "english", "spanish"),
    [
        (all_of(["GEB", "ISA", "PEI"]), "GEB and ISA and PEI", "GEB e ISA y PEI"),
        (all_of(["Pérez y Isaza", "hierro"]), "Pérez y Isaza and hierro", "Pérez y Isaza y hierro"),
        (any_of(["GEB", "OCCIDENTE", "ISA"]), "GEB or OCCIDENTE or ISA", "GEB u OCCIDENTE o ISA"),
        (Text("{x:,.2f}", x=-1234.5), "-1,234.50", "-1.234,50"),
        (as_typed("600 billion"), "600 billion", "600 mil millones"),
        (as_typed("USD 1500 bn"), "USD 1500 bn", "USD 1,5 billones"),
        (system_reason(OSError(errno.EACCES, "Denied")), "Denied", "permiso denegado"),
    ],
)
def test_wording(text, english, spanish):
    assert (text, text.worded(Spanish())) == (english, spanish)


def test_help_and_usage_errors(cli):
    shown = cli("trades", "--help", "--lang", "es").out
    assert '--aum "100 mil millones"' in shown
    assert not any(word in shown for word in ("Usage", "required", "default", "env var", "billion"))
    assert max(map(len, shown.splitlines())) <= 80
    unquoted = cli("trades", "--index", "x", "--aum", "100", "mil", "millones", "--lang", "es")
    assert unquoted.status == 2
    assert unquoted.err.startswith("error: mil millones: sobra")


@pytest.mark.parametrize("file_format", ["csv", "parquet"])
def test_tables_and_summaries_are_the_same_bytes_in_both_languages(cli, file_format):
    flags = [*small_market(), "--date", REVIEW, "--format", file_format]
    for language in ("en", "es"):
        for command in (["rebalance"], ["trades", "--aum", "2,5 millones"]):
            assert cli(*command, *flags, "--out", language, "--lang", language).status == 0
    english, spanish = files_in("en"), files_in("es")
    assert english.keys() == spanish.keys()
    # The hidden list of a folder's files holds the hash of its page.
    differing = {name.name for name in english if english[name] != spanish[name]}
    assert differing == {"report.html", ".colidx.files.json"}


def test_a_night_is_not_restated_by_the_language(cli):
    night = ["nightly", *small_market(), "--as-of", "2022-06-13", "--format", "xlsx"]
    assert cli(*night).status == 0
    tables = Path("out/toy/daily/2022-06-13/tables.xlsx")
    before = tables.read_bytes()
    assert cli(*night, "--lang", "es").status == 0
    assert tables.read_bytes() == before
    assert list(Path("out").rglob("superseded")) == []


def test_english_does_not_load_babel():
    code = (
        "import atexit, sys; from colidx.cli import main; "
        "atexit.register(lambda: print({'babel', 'colidx.spanish'} & set(sys.modules))); "
        "main(['list', '--lang', 'en'])"
    )
    run = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, check=True)
    assert run.stdout.splitlines()[-1] == b"set()"
