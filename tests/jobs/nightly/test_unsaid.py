"""A warning of a night that was written is said, even if its run ended before it could print."""

import json

import pytest

from colidx.jobs.nightly import morning_page
from colidx.jobs.nightly.unsaid import Unsaid
from tests.jobs.nightly.conftest import market, snapshot

EVE, DAY, NEXT = "2022-03-22", "2022-03-23", "2022-03-24"
CUT_SHORT = f"The run that wrote {DAY} was cut short"


class Killed(BaseException):
    """No handler of colidx's takes it."""


@pytest.fixture
def halved(desk):
    """A's close halves on DAY with no split on file, which is a warning of that night."""
    desk.load(market().price("A", DAY, 50))
    assert desk.run(EVE, "--quiet") == (0, "", "")
    return desk


def run_killed(desk, session, after=(morning_page, "update")):
    """By default the nights are on disk, and nothing is printed yet."""
    step = getattr(*after)

    def dying(*arguments):
        step(*arguments)
        raise Killed

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Killed):
        patch.setattr(*after, dying)
        desk.run(session, "--quiet")


def warnings_of(desk, session):
    run = desk.run(session, "--json")
    assert run.status == 0
    return json.loads(run.out)["indices"][0]["warnings"]


@pytest.mark.parametrize("session", [DAY, NEXT])
def test_the_next_run_says_it_under_quiet_and_the_one_after_does_not(halved, session):
    run_killed(halved, DAY)
    assert halved.nights() == [EVE, DAY]
    run = halved.run(session, "--quiet")
    said = " ".join(run.err.split())
    assert (run.status, run.out, said.count("warning: toy:")) == (0, "", 1)
    assert CUT_SHORT in said
    assert "-50" in said
    assert halved.run(session, "--quiet") == (0, "", "")
    assert not [name for name in snapshot(halved.out) if "unsaid" in name]


def test_a_restatement_is_said_too(desk):
    desk.run(EVE)
    desk.load(market().price("A", EVE, 101))
    run_killed(desk, DAY)
    (warning,) = warnings_of(desk, NEXT)
    assert warning.startswith(CUT_SHORT)
    assert f"restated for 1 session ({EVE})" in warning


def test_it_outlasts_a_second_kill(halved):
    run_killed(halved, DAY)
    run_killed(halved, NEXT)
    (warning,) = warnings_of(halved, NEXT)
    assert warning.startswith(CUT_SHORT)


def test_a_night_that_was_never_written_warns_once_as_itself(halved):
    run_killed(halved, DAY, after=(Unsaid, "keep"))
    assert halved.nights() == [EVE]
    (warning,) = warnings_of(halved, DAY)
    assert "-50" in warning
    assert CUT_SHORT not in warning
    assert warnings_of(halved, NEXT) == []


def test_a_night_that_is_mended_and_killed_again_keeps_both_runs_warnings(halved):
    run_killed(halved, DAY)
    halved.load(market().price("A", DAY, 50).price("B", EVE, 101))
    run_killed(halved, DAY)
    said = " ".join(warnings_of(halved, NEXT))
    assert "-50" in said
    assert "restated" in said


def test_a_damaged_note_points_to_the_nights_summary(halved):
    run_killed(halved, DAY)
    (kept,) = (halved.out / "toy").glob(".colidx.unsaid-*")
    kept.write_bytes(kept.read_bytes()[:10])
    (warning,) = warnings_of(halved, NEXT)
    assert warning.startswith(CUT_SHORT)
    assert "summary.json" in warning
    assert len(halved.summary(DAY)["warnings"]) == 1


def test_a_run_that_ends_leaves_nothing_to_say(halved):
    assert len(warnings_of(halved, DAY)) == 1
    assert warnings_of(halved, NEXT) == []
