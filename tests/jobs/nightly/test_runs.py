"""Closed days, stale data, catching up, restating, and several indices."""

import json
import shutil
from datetime import UTC, datetime

import pytest
from pytest import approx

from colidx.market import calendar
from colidx.shipped import SAMPLE
from tests.jobs.nightly.conftest import FLOAT_CAP, market, snapshot
from tests.systems import latest_of
from tests.toy import QUARTERLY, define


def test_the_default_session_is_today_in_bogota(desk, monkeypatch):
    class Clock(datetime):
        @classmethod
        def now(cls, tz=None):  # 21:00 on the 23rd in Bogotá
            return datetime(2022, 3, 24, 2, tzinfo=UTC).astimezone(tz)

    monkeypatch.setattr(calendar, "datetime", Clock)
    desk.cli(*desk.arguments("")[:-2])
    assert desk.nights() == ["2022-03-23"]


@pytest.mark.parametrize("day", ["2022-03-19", "2022-03-21"])  # a Saturday, and Saint Joseph's
def test_a_closed_day_writes_nothing(desk, day):
    assert desk.run(day, "--quiet") == (0, "", "")
    assert not desk.out.exists()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((), "never falls back on the fictional sample"),
        (("--data", "data", "--as-of", "2022-03"), "--as-of: '2022-03'"),
        (("--data", "data", "--min-traded", "50"), "Did you mean 50%?"),
    ],
)
def test_wrong_usage(desk, arguments, said):
    run = desk.cli("nightly", *arguments)
    assert (run.status, said in run.err, desk.out.exists()) == (2, True, False)


def test_the_sample_may_be_named(desk):
    run = desk.cli("nightly", "--index", desk.index, "--data", SAMPLE, "--as-of", "2012-04-10")
    assert (run.status, "FICTIONAL" in run.out) == (0, True)
    assert max(map(len, run.out.splitlines())) <= 80


def test_a_stale_session_publishes_nothing_not_even_the_nights_missed(desk):
    desk.run("2022-03-29")
    run = desk.run("2022-04-01", "--quiet")
    assert (run.status, desk.nights()) == (3, ["2022-03-29"])
    assert "no prices for 2022-04-01; the latest before it are of 2022-03-31" in run.err


def test_too_little_of_the_basket(desk):
    desk.load(market().idle("A", "2022-03-23", "2022-03-23"))
    run = desk.run("2022-03-23")
    assert (run.status, desk.nights()) == (3, [])
    assert "only 40.0% of the basket has a close" in run.err
    assert desk.run("2022-03-23", "--min-traded", "40%").status == 0


def test_a_suspended_line_is_not_waited_for(desk):
    desk.load(market().idle("A", "2022-03-23").action("A", "2022-03-23", "suspension"))
    assert desk.run("2022-03-23", "--min-traded", "100%").status == 0


def test_a_close_abroad_does_not_stand_for_the_home_market(desk):
    toy = market(last="2022-03-23").line("NY", shares=90_000, exchange="XNYS")
    desk.load(toy.idle("A", "2022-03-23").idle("B", "2022-03-23").idle("C", "2022-03-23"))
    run = desk.run("2022-03-23")
    assert (run.status, "no closes on XBOG" in run.err) == (3, True)


def test_catching_up_gives_the_bytes_of_running_every_night(desk):
    toy = market().price("A", "2022-03-23", 105)
    for name in "ABC":
        toy.idle(name, "2022-03-24", "2022-03-24")
    desk.load(toy)
    days = ["2022-03-18", "2022-03-22", "2022-03-23", "2022-03-24", "2022-03-25"]
    assert [desk.run(day).status for day in days] == [0, 0, 0, 3, 0]
    nightly = snapshot(desk.out)
    shutil.rmtree(desk.out)

    desk.run(days[0])
    run = desk.run(days[-1], "--json")
    (job,) = json.loads(run.out)["indices"]
    assert (run.status, job["caught_up"]) == (0, days[1:3])
    assert job["summary"]["passed_over"] == ["2022-03-24"]
    assert snapshot(desk.out) == nightly


def test_latest_never_goes_back(desk):
    desk.run("2022-03-24")
    desk.run("2022-03-22")
    assert desk.nights() == ["2022-03-22", "2022-03-24"]
    assert latest_of(desk.daily) == "2022-03-24"


def test_latest_is_a_text_file_where_there_are_no_links(desk, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(1, "Operation not permitted")

    monkeypatch.setattr("pathlib.Path.symlink_to", refuse)
    assert desk.run("2022-03-24").status == 0
    assert (desk.daily / "latest.txt").read_text() == "2022-03-24\n"


def restated(desk, session):
    rows = desk.table(session, "restatements", "date", "return_type", "old", "new")
    return [(day, old, new) for day, kind, old, new in rows if kind == "price_return"]


def test_a_correction_is_listed_once_and_the_earlier_files_stay(desk):
    desk.run("2022-03-22")
    earlier = snapshot(desk.daily / "2022-03-22")
    desk.load(market().price("A", "2022-03-22", 101))  # 6,000 more, over a divisor of 1000
    run = desk.run("2022-03-23", "--quiet")
    assert (run.status, "Levels are restated for 1 session" in run.err) == (0, True)
    assert restated(desk, "2022-03-23") == [approx(("2022-03-22", 1000, 1006))]
    assert snapshot(desk.daily / "2022-03-22") == earlier

    assert "unchanged" in desk.run("2022-03-23").out
    assert desk.run("2022-03-24", "--quiet") == (0, "", "")
    desk.load(market().price("A", "2022-03-22", 102, "2022-03-22").price("A", "2022-03-23", 101))
    desk.run("2022-03-25")
    assert restated(desk, "2022-03-25") == [approx(("2022-03-22", 1006, 1012))]


def test_a_night_written_again_keeps_every_earlier_version(desk):
    night, versions = desk.daily / "2022-03-22", []
    for close in (100, 101):
        desk.load(market().price("A", "2022-03-22", close))
        desk.run("2022-03-22")
        versions.append({k: v for k, v in snapshot(night).items() if "/" not in k})
    (night / "signed-off.txt").write_text("checked")
    desk.load(market().price("A", "2022-03-22", 102))
    desk.run("2022-03-22")
    assert [snapshot(night / "superseded" / n) for n in "12"] == versions
    assert restated(desk, "2022-03-22") == [
        approx(("2022-03-22", 1000, 1006)),
        approx(("2022-03-22", 1006, 1012)),
    ]
    assert (night / "signed-off.txt").exists()
    assert "unchanged" in desk.run("2022-03-22").out


FIRST_FORMAT = """{
  "format_version": 1, "session": "2022-03-22", "definition_hash": "",
  "levels": {"COP": {"price_return": 999.0, "total_return": 1000.0, "net_return": 1000.0}},
  "restatements": [], "index_shares": {"A": 6000.0, "B": 3000.0}, "breaches": [],
  "effective_date": "2022-06-17", "status": "indicative",
  "proforma": {"A": 0.6, "B": 0.3, "C": 0.1}, "reserve": {}
}"""


def stored(desk, record):
    (desk.daily / "2022-03-22").mkdir(parents=True)
    (desk.daily / "2022-03-22" / "record.json").write_text(record)


def test_a_record_of_the_first_format_stays_readable(desk):
    stored(desk, FIRST_FORMAT)
    desk.run("2022-03-23")
    assert restated(desk, "2022-03-23") == [approx(("2022-03-22", 999, 1000))]
    changes = desk.table("2022-03-23", "changes", "table", "security_id", "change")
    assert changes == [("summary", None, "definition"), ("closing", "C", "added")]


@pytest.mark.parametrize(
    ("record", "said"), [(FIRST_FORMAT[:60], "is damaged"), ('{"format_version": 2}', "Upgrade")]
)
def test_a_record_that_cannot_be_read_is_not_passed_over(desk, record, said):
    stored(desk, record)
    run = desk.run("2022-03-23")
    assert (run.status, said in run.err, desk.nights()) == (1, True, ["2022-03-22"])


def test_one_index_failing_does_not_stop_the_others(desk):
    rules = FLOAT_CAP + "capping: [{per: line, max: 10%}]"
    tight = define(desk.root, rules, QUARTERLY.replace("toy", "tight"), "tight")
    broken = define(desk.root, "weighting: {bye: equal}", name="broken")
    others = ("--index", broken, "--index", tight)
    run = desk.cli("nightly", *others, *desk.arguments("2022-03-23", "--json")[1:])
    found = json.loads(run.out)
    assert (run.status, found["exit_status"], desk.nights()) == (1, 1, ["2022-03-23"])
    assert [job["result"] for job in found["indices"]] == ["failed", "failed", "written"]
    assert "tight" in run.err


def test_with_no_index_those_that_cannot_start_are_skipped_unless_they_once_did(desk, monkeypatch):
    monkeypatch.setenv("COLIDX_CONFIGS", str(desk.root))
    arguments = ("nightly", "--data", desk.data, "--as-of", "2022-03-23")
    run = desk.cli(*arguments)
    assert (run.status, desk.nights()) == (0, ["2022-03-23"])
    assert "so they are skipped: ftse-col20" in run.err
    assert "ftse-col20 is skipped" in desk.cli(*arguments, "--verbose").err
    (desk.out / "ftse-col20" / "daily" / "2022-03-22").mkdir(parents=True)
    assert desk.cli(*arguments).status == 1


def test_monitoring_gets_a_summary_when_the_data_is_bad(desk):
    (desk.data / "shares.csv").unlink()
    found = json.loads(desk.run("2022-03-23", "--json").out)
    assert found["exit_status"] == 1
    assert "the shares table is missing" in found["errors"][0]
