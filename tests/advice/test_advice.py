"""Advice that names a flag works when it is followed to the letter."""

import html
import json
import re
from pathlib import Path

import pytest

from tests.advice import on_data, on_importing, on_jobs
from tests.advice.following import flags_in, follow, printed, templates_with_flags
from tests.toy import define

ADVICE = [*on_importing.ADVICE, *on_data.ADVICE, *on_jobs.ADVICE]
# Advice that takes more than adding flags to a command. Each has a test below.
LEAVE_OUT_DATE, LEAVE_OUT_ANNOUNCED = "Leave out --date", "Leave out --announced"
NAME_A_FOLDER = ("Give --data a folder", "Give --data DIR", "name your data folder with --data")
ISSUE_AGAIN, SEE_ANOTHER_SERIES = "Issue that night again", "see it with --return"
ADD_A_KIND = "in place of any --map kind"
FOLLOWED_BELOW = (
    ADD_A_KIND,
    LEAVE_OUT_DATE,
    LEAVE_OUT_ANNOUNCED,
    *NAME_A_FOLDER,
    ISSUE_AGAIN,
    SEE_ANOTHER_SERIES,
)
ONLY_MENTIONED = {
    "is after --to": "quotes what was given",
    "cannot go with --replace": "quotes what was given",
    "does not go with --": "quotes what was given",
    "Give --on for a session, or --date": "says what each of the two given is for",
    "takes one value, so only the last": "quotes what was given",
    "contradicts {flag}": "quotes what was given",
    "it is a basket, for --current": "says what the file is; its advice follows",
    "the path that --set takes": "a caption",
    "FICTIONAL sample data": "a banner on every run of the sample",
    "fill the tables and add --data": "a next step, after init has succeeded",
    "--help`": "a way to see more, which changes no value",
    "{flags} prints each": "a way to see more, which changes no value",
    "As usual: {titles}": "a way to see more, which changes no value",
    "--json lists each": "a way to see more, which changes no value",
    "--verbose shows more": "a way to see more, which changes no value",
    "--verbose prints the weights": "a way to see more, which changes no value",
}


@pytest.mark.parametrize("advice", ADVICE, ids=lambda advice: advice.words)
def test_advice_followed_to_the_letter_gives_the_right_value(advice, cli, monkeypatch):
    assert follow(advice, cli, monkeypatch) == advice.expected


def test_every_template_that_names_a_flag_is_followed_or_accounted_for():
    known = {
        *(advice.words for advice in ADVICE),
        on_importing.UNDO,
        *FOLLOWED_BELOW,
        *ONLY_MENTIONED,
    }
    templates = templates_with_flags()
    assert [t for t in sorted(templates) if not any(words in t for words in known)] == []
    assert [words for words in sorted(known) if not any(words in t for t in templates)] == []


def told(words, run, *fill):
    message = printed(words, run)
    assert message, run
    return flags_in(message, fill)


@pytest.mark.parametrize(
    ("words", "text", "flag", "name"),
    [
        (LEAVE_OUT_DATE, "field,value\nsymbol,A\nlongName,Alfa\n", "--date", "securities"),
        (
            LEAVE_OUT_ANNOUNCED,
            "index,date,security_id,weight,announced_on\nx,2022-03-18,A,1,2022-03-11\n",
            "--announced",
            "holdings",
        ),
    ],
)
def test_leaving_a_flag_out_works(take, words, text, flag, name):
    assert flag in printed(words, take(text, flag, "2022-03-10"))
    assert take(text).status == 0
    assert on_importing.table(name, "security_id")("") == [("A",)]


@pytest.mark.parametrize(
    ("words", "command", "fill"),
    [
        (NAME_A_FOLDER[0], "import in.csv --data in.csv", "--data"),
        (NAME_A_FOLDER[1], on_jobs.NIGHT, "DIR"),
        (NAME_A_FOLDER[2], "reconcile --index toy.yaml", "--data"),
    ],
)
def test_naming_a_folder_works(cli, desk, words, command, fill):
    Path("in.csv").write_text("date,security_id,close\n2022-07-01,A,110\n")
    flags = told(words, cli(*command.split()), (fill, "data"))
    run = cli(*command.split(), *flags, "--json")
    assert run.status == 0
    assert '"sample_data": true' not in run.out


def test_words_that_were_given_as_the_kind_can_give_the_ratio(take):
    header, row = "date,symbol,ratio,Event", "2022-03-01,A,0.5,2-for-1 split"
    run = take(f"{header}\n{row}\n", "--table", "actions", "--map", "kind=Event")
    flags = flags_in(printed(ADD_A_KIND, run), choice=slice(1))
    assert take(f"{header},kind\n{row},split\n", "--table", "actions", *flags).status == 0
    assert on_importing.table("actions", "kind", "ratio")("") == [("split", 2)]


@pytest.fixture
def desk(cli):
    define(Path(), "weighting: {by: float_cap}\n")
    on_jobs.market().write(Path("data"))
    levels = on_jobs.official("price", 1050) + on_jobs.official("total", 1060.5)
    Path("data/official_levels.csv").write_text(on_jobs.OFFICIAL + levels)


def test_another_series_can_be_seen(cli, desk):
    command = ("reconcile", "--index", "toy.yaml", "--data", "data")
    flags = told(SEE_ANOTHER_SERIES, cli(*command, "--verbose"))
    summary = json.loads(cli(*command, *flags, "--json").out)
    assert abs(summary["largest_gap_bp"]) == pytest.approx(605 - 500)


def test_a_spoilt_night_can_be_issued_again(cli, desk):
    command = ("nightly", "--data", "data", "--index")
    for night in ("2022-04-04", "2022-04-05"):
        cli(*command, "toy.yaml", "--as-of", night)
    summary = Path("out/toy/daily/2022-04-05/summary.json")
    sound = json.loads(summary.read_bytes())
    summary.write_text("{")
    run = cli(*command, "missing.yaml", "--as-of", "2022-04-05")
    page = html.unescape(re.sub("<.*?>", " ", Path("out/nightly.html").read_text("utf-8")))
    flags = told(ISSUE_AGAIN, run._replace(out=page), ("--as-of", "2022-04-05"))
    assert cli(*command, "toy.yaml", *flags).status == 0
    assert json.loads(summary.read_bytes())["levels"] == sound["levels"]
