"""OUT/nightly.html never says that all is well when it is not."""

import html
import json
import re
import shutil
from urllib.parse import unquote

import pytest

from tests.jobs.nightly.conftest import FLOAT_CAP, market
from tests.systems import copy_stored
from tests.toy import QUARTERLY, define

WELL = "Nothing needs attention"


def said(desk):
    """The page's text, without its styles and scripts."""
    page = (desk.out / "nightly.html").read_text("utf-8")
    text = re.sub(
        r"(?s)<(style|script).*?</\1>|<section [^>]*data-name=.late.*?</section>|<.*?>", " ", page
    )
    return " ".join(html.unescape(text).split())


def run_only(desk, index, session):
    return desk.cli("nightly", "--index", index, "--data", desk.data, "--as-of", session)


@pytest.mark.parametrize("file_format", ["csv", "parquet", "xlsx"])
def test_every_file_of_the_night_is_linked_by_its_date(desk, file_format):
    desk.run("2022-03-22", "--format", file_format)
    links = re.findall(r'<a href="(.*?)"', (desk.out / "nightly.html").read_text("utf-8"))
    files = {p for p in (desk.daily / "2022-03-22").glob("[!.]*") if p.name != "record.json"}
    assert {desk.out / unquote(html.unescape(link)) for link in links} == files


def test_each_kind_of_failure_replaces_a_good_page_until_it_is_mended(desk):
    desk.run("2022-03-22")
    assert WELL in said(desk)
    assert desk.run("2022-03-23", "--data", "nowhere").status
    assert "Failed toy 2022-03-23 nowhere" in said(desk)
    assert "No level for 2022-03-23. The last is COP 1,000.00, of 2022-03-22" in said(desk)
    assert desk.cli("nightly", "--index", desk.index, "--as-of", "2022-03-23").status == 2
    assert "Failed toy 2022-03-23 --data: nightly needs a data folder" in said(desk)
    desk.rules("weighting: {by: [}")
    desk.run("2022-03-23")
    assert f"Failed toy 2022-03-23 {desk.index}" in said(desk)
    desk.rules(FLOAT_CAP)
    desk.load(market(last="2022-03-22"))
    desk.run("2022-03-23")
    assert "1 thing needs attention Stale data toy 2022-03-23" in said(desk)
    desk.load(market())
    desk.run("2022-03-23")
    assert WELL in said(desk)


def test_a_definition_that_was_broken_from_the_first(desk):
    desk.rules("weighting: {by: [}")
    desk.run("2022-03-22")
    assert "Failed" in said(desk)
    desk.rules(FLOAT_CAP)
    desk.run("2022-03-22")
    assert WELL in said(desk)


def test_what_an_earlier_night_of_a_catch_up_found_shows_until_the_next_session(desk):
    desk.run("2022-03-22")
    # A is 60% of the index, so 1% on its close is 0.6% on the level. C falls to a tenth.
    toy = market().price("A", "2022-03-22", 101, "2022-03-22").price("C", "2022-03-23", 10)
    desk.load(toy)
    for _ in range(2):
        desk.run("2022-03-24")
        assert "Restated toy 2022-03-23" in said(desk)
        assert "1 session (2022-03-22), by up to 0.6000%" in said(desk)
        assert "Warning toy 2022-03-23 C moves -90%" in said(desk)
    desk.run("2022-03-25")
    assert WELL in said(desk)


def test_two_schedules_share_a_folder(desk):
    other = define(desk.root, FLOAT_CAP, QUARTERLY.replace("toy", "other"), "other")
    run_only(desk, other, "2022-03-22")
    desk.run("2022-03-23")
    assert "Not run other 2022-03-23 The last night is that of 2022-03-22" in said(desk)
    other.write_text("[")
    run_only(desk, other, "2022-03-23")
    desk.run("2022-03-23")
    assert "Failed other 2022-03-23" in said(desk)
    shutil.rmtree(desk.out / "other")
    desk.run("2022-03-24")
    assert "1 index is up to date at 2022-03-24" in said(desk)


def test_an_older_date_neither_turns_the_page_back_nor_hides_a_failure(desk):
    desk.run("2022-03-30")
    desk.run("2022-03-31")
    desk.run("2022-04-01")
    desk.load(market().price("A", "2022-03-30", 101, "2022-03-30"))
    assert desk.run("2022-03-30").status == 0
    for words in ("Close of 2022-04-01", "Stale data toy 2022-04-01", "Restated toy 2022-03-30"):
        assert words in said(desk)


def test_a_date_mistyped_into_the_future_does_not_stick(desk):
    desk.run("2202-03-23")
    desk.run("2022-03-23")
    assert "1 index is up to date at 2022-03-23" in said(desk)


def test_a_page_that_colidx_did_not_write_is_kept(desk):
    page = desk.out / "nightly.html"
    desk.out.mkdir()
    page.write_bytes(b"mine \xff")
    assert "kept as nightly.yours.html" in desk.run("2022-03-22", "--quiet").err
    page.write_bytes(edited := page.read_bytes().replace(b"Nothing", b"Nada"))
    desk.run("2022-03-22")
    desk.run("2022-03-23")
    kept = {path.read_bytes() for path in desk.out.glob("nightly.*.html")}
    assert kept == {b"mine \xff", edited}


def test_a_page_that_cannot_be_written_fails_the_run_but_costs_no_night(desk):
    (desk.out / ".colidx.lock").mkdir(parents=True)
    run = desk.run("2022-03-22")
    assert (run.status, "nightly.html" in run.err, desk.nights()) == (1, True, ["2022-03-22"])


def test_a_page_that_cannot_be_made_gives_way_to_one_that_says_so(desk):
    desk.run("2022-03-22")
    desk.run("2022-03-23")
    (desk.daily / "2022-03-23" / "summary.json").write_text("{")
    run_only(desk, "missing.yaml", "2022-03-23")
    assert "Failed toy 2022-03-23 The night's summary.json cannot be read" in said(desk)
    desk.run("2022-03-23")
    summary = desk.summary("2022-03-23") | {"levels": [{}]}
    (desk.daily / "2022-03-23" / "summary.json").write_text(json.dumps(summary))
    run_only(desk, "missing.yaml", "2022-03-23")
    assert "could not be made for this run" in said(desk)


def test_nights_of_the_first_release_are_shown_kept_and_not_restated(desk):
    shutil.rmtree(desk.data)
    copy_stored("v1", desk.root)
    night = desk.daily / "2022-03-23"
    stored = {path.name: path.read_bytes() for path in night.iterdir()}
    run_only(desk, "missing.yaml", "2022-03-23")
    assert "COP 1,050.00 0.00% 1,070.00" in said(desk)
    run = desk.run("2022-03-23", "--quiet")
    assert (run.status, "restated" in run.err) == (0, False)
    assert desk.summary("2022-03-23")["restated_sessions"] == []
    assert "Restated" not in said(desk)
    found = {path.read_bytes() for path in night.rglob("*") if path.is_file()}
    assert found >= set(stored.values())


class Marked:
    """A language that puts a mark before each of its templates."""

    def template(self, text):
        return "¡" + text.template

    def value(self, value, spec):
        return format(value, spec)


def test_this_runs_words_are_in_its_language_and_what_is_stored_is_not(desk):
    other = define(desk.root, FLOAT_CAP, QUARTERLY.replace("toy", "other"), "other")
    desk.load(market().price("C", "2022-03-22", 10).price("B", "2022-03-23", 10))
    run_only(desk, other, "2022-03-22")
    desk.run("2022-03-23", "--lang", "es")
    desk.run("2022-03-23", "--lang", "es", "--index", "missing.yaml")
    assert "C moves -90%" in said(desk)
    assert "B varía -90%" in said(desk)
    assert "no existe el archivo 'missing.yaml'" in said(desk)
    kept = re.search(r'id="standing">(.*)', (desk.out / "nightly.html").read_text("utf-8"))[1]
    assert "varía" not in kept + str(desk.summary("2022-03-23"))


def test_the_page_of_an_earlier_release_is_read(cli, tmp_path):
    copy_stored("v1-0.2.0", tmp_path)
    given = "--data", tmp_path / "data", "--out", tmp_path / "out", "--as-of", "2026-07-29"
    cli("nightly", "--index", "missing.yaml", *given)
    # Only the old page knew what happens at the open: otherwise, "See the overnight table".
    assert "Nothing changes." in (tmp_path / "out/nightly.html").read_text("utf-8")


def test_it_opens_with_the_lines_that_moved_each_index_and_a_breach_is_an_alert(desk):
    desk.rules(FLOAT_CAP + "capping: [{per: company, max: 61%, above: 35%, together: 70%}]")
    desk.load(market().price("A", "2022-03-22", 110).price("C", "2022-03-22", 95))
    assert desk.run("2022-03-22").status == 0
    # 10% on 60%, and -5% on 10%. A then weighs 660 of 1,055, which is over 61%.
    page = said(desk)
    assert "A +600.0 · C −50.0" in page.replace("-50", "−50")
    assert page.index("Past a limit") < page.index("The indices") < page.index("At the open")
