"""The manual's examples run, and its links lead somewhere."""

import json
import re
import shlex
import shutil
from pathlib import Path

import polars as pl
import pytest
from pytest import approx

from colidx.definition.convert import describe, keys_of
from colidx.definition.measures import FAMILIES
from colidx.definition.rules import Rules
from colidx.definition.schema import json_schema
from tests.conftest import ROOT
from tests.systems import link_or_copy

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def text_of(name):
    return (ROOT / name).read_text("utf-8")


def follow(page, cli, meanwhile=None):
    """Save each definition under its id and run each command, as a reader would."""
    results, text = [], page.read_text("utf-8")
    for name, body in re.findall(r"Save this as `(\S+)`.*\n\n```csv\n([^`]*)", text):
        Path(name).write_text(body, encoding="utf-8")
    for language, body in BLOCK.findall(text):
        if language == "yaml" and body.startswith("id: "):
            Path(f"{body.split()[1]}.yaml").write_text(body, encoding="utf-8")
            assert cli("show", f"{body.split()[1]}.yaml").status == 0
        elif language == "python" and body.startswith("import colidx"):
            exec(body, {})
        elif language == "sh":
            for program, *arguments in (
                shlex.split(line, comments=True) for line in body.splitlines()
            ):
                if program == "colidx":
                    if meanwhile:
                        meanwhile()
                    results.append(cli(*arguments))
                    assert results[-1].status == 0, f"{arguments}: {results[-1].err}"
    return results


WITH_OWN_TEST = (
    "README.md",
    *(f"docs/{name}.md" for name in ("analyst", "fund", "guide", "importing", "inicio")),
)


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if "```sh" in p.read_text("utf-8") and name_of(p) not in WITH_OWN_TEST],
    ids=name_of,
)
def test_the_commands_of_a_page_run(page, cli):
    assert follow(page, cli)


def outputs_on(page):
    """The lines of each output that a page quotes."""
    blocks = BLOCK.findall(text_of(page))
    return [set(body.splitlines()) - {"..."} for language, body in blocks if language == "text"]


def test_the_way_from_bulletins_to_the_colcap(cli, shared):
    link_or_copy(shared / "raw" / "bvc-bulletin", "bulletins")
    results = follow(ROOT / "README.md", cli)
    printed = {line for result in results for line in result.out.splitlines()}
    assert [lines - printed for lines in outputs_on("README.md")[1:]] == [set()] * 2
    assert re.search("^colidx .*\n", text_of("docs/reconcile.md"), re.M)[0] in text_of("README.md")


def assert_its_files_are_there(page):
    named = re.findall(r"`(out/\S+)`", text_of(page))
    assert named
    assert [name for name in named if not Path(name).is_file()] == []


def test_the_analysts_note(cli):
    preview, explained, _ = follow(ROOT / "docs/analyst.md", cli)
    assert re.search(r"may enter +ONDARIL", preview.out)
    assert "It needs" in explained.out
    assert_its_files_are_there("docs/analyst.md")
    assert "colidx preview --funds funds.csv\n" in text_of("README.md")


def test_a_funds_morning(cli, shared):
    link_or_copy(shared / "raw" / "bvc-bulletin", "bulletins")
    follow(ROOT / "docs/fund.md", cli)
    assert_its_files_are_there("docs/fund.md")
    summary = json.loads(Path("out/msci-colcap/trades/on-2026-07-31/summary.json").read_bytes())
    assert summary["bought"] - summary["sold"] + summary["cash_left"] == approx(2.05e9)


def test_the_example_in_python_runs(cli):
    follow(ROOT / "docs/python.md", cli)
    assert Path("out/study/tables.xlsx").is_file()


def test_the_way_to_a_workbook_in_spanish(cli, shared, monkeypatch):
    shutil.copytree(shared / "raw" / "bvc-bulletin", "boletines")
    page = text_of("docs/inicio.md")
    monkeypatch.setenv(*re.search(r"^setx (COLIDX_LANG) (\w+)", page, re.M).groups())
    results = follow(ROOT / "docs/inicio.md", cli)
    printed = {line for result in results for line in result.out.splitlines()}
    assert [lines - printed for lines in outputs_on("docs/inicio.md")] == [set()]
    workbooks = re.findall(r"`(out/\S+\.xlsx)`", page)
    assert workbooks and all(Path(workbook).is_file() for workbook in workbooks)


def test_the_spanish_page_has_the_commands_that_are_run_in_english():
    """Those that the test above does not run."""
    blocks = BLOCK.findall(text_of("docs/inicio.md"))
    shown = "".join(body for language, body in blocks if language == "console")
    commands = re.findall(r"^colidx .*", shown, re.M)
    english = text_of("README.md") + text_of("docs/importing.md")
    assert commands
    assert [command for command in commands if f"{command}\n" not in english] == []


def test_the_way_from_downloads_to_a_pro_forma(cli, shared):
    link_or_copy(shared / "raw" / "bvc-daily", "downloads")
    shutil.copy(shared / "raw" / "trm" / "TRM.csv", "TRM.csv")

    def fill_in_the_templates():
        for template in Path("market").glob("*.template.csv"):
            template.write_bytes(
                (shared / "bvc" / template.name.replace(".template", "")).read_bytes()
            )

    results = follow(ROOT / "docs/importing.md", cli, fill_in_the_templates)
    assert "20 companies" in results[-1].out
    assert "ECOPETROL" in pl.read_csv("out/ftse-col20/2022-06-17/proforma.csv")["security_id"]


@pytest.mark.parametrize("page", ["analysis", "importing", "live", "nightly"])
def test_the_commands_that_need_a_readers_own_files(page, cli, shared, monkeypatch):
    """Those of the console examples, the crontab and the Windows script."""
    for folder in ("bvc", "market")[: 1 if page == "importing" else 2]:
        Path(folder).mkdir()
        for table in (shared / "bvc").iterdir():
            shutil.copyfile(table, Path(folder, table.name))
    for folder in ("downloads", "inbox"):
        Path(folder).mkdir()
        shutil.copy(shared / "raw" / "bvc-daily" / "RVLocal_20220630.csv", folder)
    shutil.copy(shared / "raw" / "bvc-other" / "Acciones.xls", ".")
    Path("mine.csv").write_text("date;security_id;Final\n2022-07-01;ISA;20.100\n")
    Path("trades.csv").write_text("time,security,price\n14:30:05,ECOPETROL,2450.5\n")
    monkeypatch.setenv("COLIDX_DATA", "market")

    blocks = BLOCK.findall(text_of(f"docs/{page}.md"))
    shown = "".join(body for language, body in blocks if language != "sh").replace("/srv/", "")
    commands = re.findall(r"(\| )?colidx ((?:import|nightly|live|compare|explain) [^;>\n]*)", shown)
    assert commands
    for piped, command in commands:
        arguments = shlex.split(command) + ["trades.csv"] * bool(piped)
        if arguments[0] == "nightly" and "--as-of" not in arguments:  # today has no prices
            arguments += ["--as-of", "2022-06-30", "--index", "ftse-col20"]
        result = cli(*arguments)
        assert result.status == 0, f"{command}: {result.err}"


def test_the_readme_shows_real_output(cli):
    command = re.search(r"colidx (rebalance .*)", text_of("Makefile"))[1]
    assert f"colidx {command}" in text_of("README.md")
    assert outputs_on("README.md")[0] - set(cli(*command.split()).out.splitlines()) == set()


def test_the_guide_builds_what_it_says(cli):
    twelve = follow(ROOT / "docs/guide.md", cli)[6]
    fifteen = pl.read_csv("out/value-15/2013-06-21/sheet.csv").filter("selected")
    assert fifteen.height == 15
    assert fifteen["sector"].value_counts()["count"].max() <= 4
    assert fifteen["weight"].min() >= 0.02 - 1e-9
    typed = pl.read_csv("out/value-15/2022-06-17/proforma.csv")
    assert dict(typed.select("security_id", "weight").rows()) == approx({"ALFA": 0.6, "GAMA": 0.4})
    assert len(re.findall("8.33% +8.33%", twelve.out)) == 12
    assert "is dropped" in " ".join(twelve.err.split())
    weights = pl.read_csv("out/liquid-12/2022-09-16/proforma.csv")["weight"]
    # Twelve at 5% leave 40% for six, which is nearer to equal than any other split.
    assert weights.to_list() == approx([0.4 / 6] * 6 + [0.05] * 12)
    plain, buffered = (
        json.loads(Path(f"out/{index}/backtest/summary.json").read_text())["yearly_turnover"]
        for index in ("liquid-12", "liquid-12-buffered")
    )
    assert buffered < plain


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\(((?!https?:)[^)]+)\)", page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = (page.parent / path) if path else page
        headings = (
            re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            if anchor and target.exists()
            else []
        )
        anchors = {
            re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
        }
        if not target.exists() or (anchor and anchor not in anchors):
            broken.append(link)
    assert broken == []


def test_every_key_and_measure_is_documented():
    manual = text_of("docs/definitions.md") + text_of("docs/live.md")
    keys = {key for entry in json_schema()["$defs"].values() for key in entry["properties"]}
    keys = {
        key for key in keys | set(keys_of(describe(Rules))) if not key.startswith("constituent_")
    }
    assert [key for key in sorted(keys) if not re.search(rf"[`.]{key}[`:.]", manual)] == []
    assert [name for name in FAMILIES if f"`{name}`" not in text_of("docs/calculation.md")] == []
