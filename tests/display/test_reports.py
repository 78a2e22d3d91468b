"""The HTML reports, read in a real browser."""

import csv
import html
import json
import os
import shutil
from typing import NamedTuple

import pytest
from playwright.sync_api import Page, sync_playwright

from colidx.jobs.rebalance import sheet_table
from tests.toy import Toy, define

LIMITS = """
eligibility:
  - {measure: advt_1m, min: 1000}
capping:
  - {per: company, max: 50%}
"""
HOSTILE = (
    "</script><script>window.ran=1</script>",
    "<img src=x onerror=window.ran=1>",
    '<a href="about:blank">link</a><b>bold</b><br>',
    "\"' onmouseover=window.ran=1 <!-- &amp; %{y} {{ 7*7 }}",
)


class Opened(NamedTuple):
    page: Page
    faults: list[str]  # console errors, and requests for anything but the file

    def rows(self, table):
        script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
        return self.page.eval_on_selector_all(f"{table} tbody tr", script)

    def plotted(self, chart):
        traces = json.loads(self.page.text_content("#charts"))[chart]["traces"]
        return {trace["name"]: trace["values"] for trace in traces}

    def drawn(self):
        """The charts in which Plotly has drawn a line or a bar."""
        script = """charts => charts
            .filter(chart => [...chart.querySelectorAll('.js-line, .point path')]
                .some(mark => mark.getBBox().width > 0))
            .map(chart => chart.id.replace('chart-', ''))"""
        return set(self.page.eval_on_selector_all(".chart", script))

    def fits(self):
        return self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.fixture(scope="module")
def tab():
    """One for all the tests, at a phone's width: a new tab costs more than a page does."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is absent")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 375, "height": 800}, offline=True)
        faults = []
        page.on("console", lambda m: faults.append(m.text) if m.type == "error" else None)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "request", lambda r: None if r.url.endswith("/report.html") else faults.append(r.url)
        )
        yield Opened(page, faults)


@pytest.fixture
def report(tab, cli, tmp_path):
    """Run a command, and open the report that it writes. Drawing takes most of the time."""
    devtools = tab.page.context.new_cdp_session(tab.page)

    def run(*arguments, draw=True):
        result = cli(*arguments)
        assert result.status == 0, result.err
        (path,) = (tmp_path / "out").rglob("report.html")
        tab.faults.clear()
        devtools.send("Emulation.setScriptExecutionDisabled", {"value": not draw})
        tab.page.goto(path.as_uri())
        return tab

    yield run
    devtools.detach()


def toy_arguments(folder, toy, rules=LIMITS):
    return "--index", define(folder, rules), "--data", toy.write(folder / "data")


def three_companies():
    """Float caps of 60, 20 and 20 thousand. The first company has two lines, of 45 and 15."""
    toy = Toy().line("A", shares=450, company_id="A", sector="Banks")
    toy.line("PFA", shares=150, company_id="A", sector="Banks")
    return toy.line("B", shares=200, sector="Oil").line("C", shares=200, sector="Oil")


def hostile_market():
    toy = Toy()
    for text in HOSTILE:
        toy.add("securities", security_id=text, name=text, sector=text)
        toy.shares(text, toy.first, 1000).quotes[text] = Toy().line("any").quotes["any"]
    return toy.action(HOSTILE[0], "2022-04-05", "suspension")


def assert_nothing_ran(opened):
    assert opened.page.evaluate("window.ran") is None
    assert opened.page.locator("img, a, main script, svg tspan[style*=bold]").count() == 0
    assert opened.faults == []


def test_a_backtest_of_the_sample_draws_every_chart_offline_on_a_phone_and_on_paper(report):
    opened = report("backtest", "--index", "ftse-col20", "--from", "2024-01-01")
    charts = {"levels-COP", "levels-USD", "drawdown", "years", "weights", "sectors", "turnover"}
    assert opened.drawn() == charts
    shown = opened.page.eval_on_selector("#chart-years", "chart => chart.data[0].y")
    assert shown == opened.plotted("years")["Total return, COP"]
    assert opened.fits()
    assert opened.page.get_by_text("FICTIONAL sample data").is_visible()
    assert opened.page.get_by_text("not the provider’s official index").is_visible()

    opened.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    width = opened.page.locator("#chart-levels-COP .main-svg").first.bounding_box()["width"]
    assert width == pytest.approx(186 / 25.4 * 96, abs=1)  # A4 less its margins, in pixels
    assert opened.faults == []


def test_a_backtest_shows_the_figures_of_its_history(report, tmp_path):
    # Capped, A, PFA, B and C weigh 37.5, 12.5, 25 and 25%. B halves, so the index is at 875.
    toy = three_companies().price("B", "2022-04-01", 50).volume("B", "2022-04-01", 20)
    toy.action("C", "2022-05-02", "delisting")
    opened = report("backtest", *toy_arguments(tmp_path, toy), draw=False)
    series, level, change, _, worst = opened.rows("#performance")[0]  # too short for a year's
    assert (series, level, change, worst) == ("Price COP", "875.00", "−12.5%", "−12.5%")
    assert opened.rows("#years") == [["2022*", "−12.5%", "−12.5%", "−12.5%"]]
    assert min(opened.plotted("drawdown")["Total return, COP"]) == pytest.approx(-0.125)
    assert opened.plotted("weights")["C"] == pytest.approx([0.25, 0])
    assert opened.plotted("sectors")["Oil"] == pytest.approx([0.5, 0.5])
    # Before June's review B has 12.5 of 62.5, or 20%; the limit on the other company makes it 50%.
    assert opened.plotted("turnover") == {"One-way turnover": pytest.approx([0.3])}
    spell = opened.page.locator("#timeline tr", has_text="C").locator("i")
    assert spell.get_attribute("title") == "2022-03-18 to 2022-04-29"
    assert opened.rows("#events")[0][:4] == ["2022-05-02", "C", "delisting", "−28.571%"]  # 25/87.5
    assert "FICTIONAL" not in opened.page.inner_text("body")


def test_a_backtest_of_one_session_has_a_page(report, tmp_path):
    arguments = toy_arguments(tmp_path, three_companies())
    opened = report("backtest", *arguments, "--from", "2022-06-30", draw=False)
    assert opened.plotted("levels-COP")["Price return, COP"] == [1000]


def test_of_many_lines_the_largest_are_shown_and_the_rest_grouped(report, tmp_path):
    toy = Toy(last="2022-03-31")
    for n in range(1, 71):
        toy.line(f"L{n}", shares=n)
    for n in range(1, 66):
        toy.action(f"L{n}", "2022-03-29", "delisting")
    opened = report("backtest", *toy_arguments(tmp_path, toy, rules=""), draw=False)
    weights = opened.plotted("weights")
    assert list(weights) == [*(f"L{n}" for n in range(70, 59, -1)), "59 other lines"]
    assert weights["59 other lines"] == pytest.approx([(59 * 60) / (70 * 71)])
    names = [row[0] for row in opened.rows("#timeline")]
    assert names == ["5 lines throughout", *(f"L{n}" for n in range(65, 5, -1))]
    assert opened.page.get_by_text("And 5 smaller lines").is_visible()


def test_a_review_shows_weights_against_limits_and_near_misses(report, tmp_path):
    toy = three_companies().line("NEAR", volume=9).line("FAR", volume=4)  # ADVT 900 and 400
    rules = LIMITS + "  - {per: sector, max: 70%}"
    opened = report("rebalance", *toy_arguments(tmp_path, toy, rules), "--date", "2022-03")
    rows = {row[0]: row[1:] for row in opened.rows("#weights")}
    assert rows["PFA"][1:] == ["15.00%", "12.50%", "", "50.00%", "company 50%"]
    assert rows["B"][1:] == ["20.00%", "25.00%", "", "50.00%", ""]
    assert opened.rows("#groups")[0] == ["Banks", "60.00%", "50.00%", "", "70.00%", "sector 70%"]

    # The line is a quarter of its company, whose two lines together reach the limit.
    bars = opened.page.locator("#weights tr", has_text="PFA")
    own, both, limit = (bars.locator(s).bounding_box() for s in (".weight", ".siblings", ".limit"))
    assert own["width"] == pytest.approx(both["width"] / 4, abs=0.1)
    assert both["x"] + both["width"] == pytest.approx(limit["x"], abs=0.1)

    ((line, _, gap, why),) = opened.rows("#near-misses")
    assert (line, gap) == ("NEAR", "10.0%")
    assert "is COP 900, needs at least COP 1,000" in why


def test_a_review_of_the_sample_is_light(report, tmp_path):
    opened = report("rebalance", "--index", "ftse-col20", "--date", "2022-06-17")
    folder = tmp_path / "out/ftse-col20/2022-06-17"
    assert (folder / "report.html").stat().st_size < 70_000
    turnover = [row.split(",") for row in (folder / "turnover.csv").read_text().splitlines()[1:]]
    moves = {row[0] for row in turnover if row[1] != "kept"}
    assert moves and {row[1] for row in opened.rows("#changes")} == moves
    shown = {row[0]: (row[2], row[3], row[5]) for row in opened.rows("#turnover")}
    with (folder / "turnover.csv").open() as file:
        assert shown == {
            row["security_id"]: (
                *(f"{float(row[f'weight_{when}']):.2%}" for when in ("before", "after")),
                row["cause"],
            )
            for row in csv.DictReader(file)
        }
    assert len(opened.rows("#reserve")) == 3  # Ground Rules, 6.5
    assert opened.page.get_by_text("FICTIONAL sample data").is_visible()
    assert opened.fits()
    assert opened.faults == []


def test_a_column_with_nothing_in_it_is_left_out(report, tmp_path):
    opened = report(
        "rebalance",
        *toy_arguments(tmp_path, three_companies(), ""),
        "--date",
        "2022-03",
        draw=False,
    )
    assert opened.page.locator("#weights th").all_inner_texts() == [
        "Line",
        "Name",
        "Uncapped",
        "Weight",
        "",
    ]


def column_of(opened, name):
    at = opened.page.eval_on_selector(f"#sheet th[data-name={name}]", "cell => cell.cellIndex")
    return opened.page.locator(f"#sheet tbody tr:visible td:nth-child({at + 1})").all_inner_texts()


def test_the_sheet_sorts_as_numbers_and_filters(report, tmp_path):
    # At a price of 100, the ADVTs are 400, 900 thousand and 2 million: not their order as text.
    toy = Toy().line("THIN", volume=4, sector="Energía").line("MID", shares=900, volume=9_000)
    toy.line("BUSY", shares=100, volume=20_000)
    rules = "eligibility: [{measure: advt_1m, min: 1000}]"
    opened = report("rebalance", *toy_arguments(tmp_path, toy, rules), "--date", "2022-03")
    assert column_of(opened, "security_id") == ["MID", "BUSY", "THIN"]
    assert column_of(opened, "weight")[:2] == ["90.00%", "10.00%"]
    assert column_of(opened, "advt_1m") == ["900,000", "2 million", "400"]

    for name, order in (
        ("advt_1m", ["THIN", "MID", "BUSY"]),
        ("advt_1m", ["BUSY", "MID", "THIN"]),
        ("rank", ["MID", "BUSY", "THIN"]),
        ("rank", ["BUSY", "MID", "THIN"]),  # a line with no rank is last either way
        ("security_id", ["BUSY", "MID", "THIN"]),
    ):
        opened.page.dispatch_event(f"#sheet th[data-name={name}] button", "click")
        assert column_of(opened, "security_id") == order
    for words, lines in (("energia", ["THIN"]), ("eligible=yes bus", ["BUSY"]), ("none such", [])):
        opened.page.fill("#sheet-filter", words)
        assert column_of(opened, "security_id") == lines
    assert opened.page.inner_text("#sheet-count") == "0 of 3 lines"
    assert opened.fits()
    assert opened.faults == []


def test_a_long_sheet_keeps_the_index_and_needs_no_script(report, tmp_path, monkeypatch):
    monkeypatch.setattr(sheet_table, "MOST_LINES", 2)
    toy = Toy().line("A", volume=4).line("B", shares=100).line("C", shares=900)
    rules = "eligibility: [{measure: advt_1m, min: 1000}]"
    arguments = toy_arguments(tmp_path, toy, rules)
    opened = report("rebalance", *arguments, "--date", "2022-03", draw=False)
    assert [row[0] for row in opened.rows("#sheet")] == ["C", "B"]
    assert opened.page.get_by_text("And 1 more in the sheet table").is_visible()
    assert not opened.page.is_visible("#sheet-filter")


def test_a_comparison_sets_each_side_against_the_first(report, tmp_path):
    # B doubles. It weighs 25% under a company limit of 50%, and 30% under one of 40%.
    toy = three_companies().price("B", "2022-04-01", 200)
    _, *arguments = toy_arguments(tmp_path, toy)
    what_if = ("--set", "capping.company.max=40%", "--date", "2022-03")
    opened = report("compare", *arguments, *what_if)
    assert opened.drawn() == {"levels", "relative", "drawdown", "years", "turnover"}
    assert [row[3] for row in opened.rows("#sides")] == ["+25.00%", "+30.00%"]
    ((*_, ahead),) = opened.plotted("relative").values()
    assert ahead == pytest.approx(1.3 / 1.25 - 1)
    assert opened.rows("#rules") == [
        ["B", "Limit on each company, maximum capping.company.max", "50%", "40%"]
    ]
    weights = {row[0]: row[2:] for row in opened.rows("#weights")}
    assert weights["A"] == ["37.50%", "30.00%", "−7.50%"]
    assert opened.fits()

    # Drawn again at the same size, the axis still ends just above the taller bar.
    opened.page.evaluate("dispatchEvent(new Event('afterprint'))")
    ticks = opened.page.locator("#chart-years .ytick").all_text_contents()
    assert 20 <= float(ticks[-1].removesuffix("%")) <= 30
    assert opened.faults == []


def test_a_sweep_names_the_values_that_cannot_be_run(report, tmp_path):
    _, *arguments = toy_arguments(tmp_path, three_companies())
    opened = report("compare", *arguments, "--sweep", "capping.company.max=10%,20%", draw=False)
    assert opened.page.get_by_text("the index cannot be run").count() == 2  # 3 × 20% < 100%


def test_names_stay_text_in_a_backtest_and_its_charts(report, tmp_path):
    arguments = toy_arguments(tmp_path, hostile_market(), f"name: {HOSTILE[0]}")
    opened = report("backtest", *arguments)
    assert opened.page.inner_text("h1") == HOSTILE[0]
    assert {row[1] for row in opened.rows("#largest")} >= set(HOSTILE)
    for chart in ("#chart-weights", "#chart-sectors"):
        opened.page.locator(chart).hover(force=True)
        labels = opened.page.locator(f"{chart} .hoverlayer .legendtext")
        labels.first.wait_for()
        assert set(labels.all_text_contents()) == {f"{text} : 25.00%" for text in HOSTILE}
    assert_nothing_ran(opened)


def test_names_stay_text_in_a_review(report, tmp_path):
    arguments = toy_arguments(tmp_path, hostile_market(), f"rulebook: {HOSTILE[1]}")
    opened = report("rebalance", *arguments, "--date", "2022-06")
    assert {tuple(row[:2]) for row in opened.rows("#weights")[:-1]} == {(t, t) for t in HOSTILE}
    assert {row[0] for row in opened.rows("#sectors")} == set(HOSTILE)
    assert {row[0] for row in opened.rows("#sheet")} == set(HOSTILE)
    assert_nothing_ran(opened)


def test_names_stay_text_in_a_comparison(report, tmp_path):
    _, *arguments = toy_arguments(tmp_path, hostile_market())
    opened = report("compare", *arguments, "--set", f"name={HOSTILE[0]}", draw=False)
    assert {row[0] for row in opened.rows("#weights")} == set(HOSTILE)
    assert HOSTILE[0] in opened.rows("#sides")[1][1]
    assert opened.page.locator("img, a, main script").count() == 0
    assert f"name={html.escape(HOSTILE[0])}" in list(opened.plotted("levels"))[1]


@pytest.mark.parametrize("command", [("backtest",), ("rebalance", "--date", "2022-06")])
def test_a_report_repeats_to_the_byte_and_can_be_left_out(cli, tmp_path, command):
    arguments = (*command, *toy_arguments(tmp_path, three_companies()))
    for out in ("first", "second"):
        assert cli(*arguments, "--out", out).status == 0
    first, second = (next((tmp_path / out).rglob("report.html")) for out in ("first", "second"))
    assert first.read_bytes() == second.read_bytes()
    assert cli(*arguments, "--out", "first", "--no-report").status == 0
    assert not first.exists()


def test_the_morning_page_on_a_phone_and_once_it_is_out_of_date(tab, cli, tmp_path):
    # A is 45% of the index and gains 10%. The next day B splits and C pays. Then D is listed.
    toy = three_companies().price("A", "2022-04-05", 110).dividend("C", "2022-04-06", 2)
    toy.action("B", "2022-04-06", "split", ratio=2).line("D", shares=100, since="2022-04-01")
    arguments = toy_arguments(tmp_path, toy, "weighting: {by: float_cap}")
    assert cli("nightly", *arguments, "--as-of", "2022-04-05").status == 0
    page, address = tab.page, (tmp_path / "out" / "nightly.html").as_uri()
    tab.faults.clear()
    page.goto(address)
    assert tab.rows("#levels-toy")[0][:3] == ["COP", "1,045.00", "+4.50%"]
    assert "B split" in page.inner_text("[data-name=toy]")
    assert "C ex-dividend: COP 2 a share" in page.inner_text("[data-name=toy]")
    assert "2022-06-17" in page.inner_text("[data-name=toy]")
    assert "LIKELY IN D" in page.inner_text("[data-name=toy]")
    # The browser's clock is years on.
    assert page.get_by_text("This page is out of date").is_visible()
    assert not page.get_by_text("Nothing needs attention").is_visible()

    cli("nightly", *arguments, "--index", HOSTILE[0] + HOSTILE[1], "--as-of", "2022-04-05")
    page.reload()
    assert HOSTILE[1] in page.inner_text("[data-name=action]")
    assert page.evaluate("window.ran") is None
    assert tab.fits()
    assert set(tab.faults) <= {address}
