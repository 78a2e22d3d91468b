"""What a night's files hold."""

import pytest
from pytest import approx

from tests.jobs.nightly.conftest import FLOAT_CAP, market, snapshot
from tests.toy import Toy


def test_the_close_and_the_next_open(desk):
    toy = market().price("A", "2022-03-23", 110).action("A", "2022-03-24", "split", ratio=2)
    desk.load(toy.price("A", "2022-03-24", 55).action("C", "2022-03-24", "delisting"))
    assert desk.run("2022-03-23", "--quiet") == (0, "", "")
    # 660,000 + 300,000 + 100,000 over 1000; then C leaves, and 960,000 must still be 1060.
    assert desk.table("2022-03-23", "levels", "price_return", "divisor") == [approx((1060, 1000))]
    columns = ("security_id", "price", "index_shares", "weight", "divisor")
    assert desk.table("2022-03-23", "closing", *columns)[0] == approx(
        ("A", 110, 6000, 66 / 106, 1000)
    )
    assert desk.table("2022-03-23", "opening", *columns) == [
        approx(("A", 55, 12000, 66 / 96, 960_000 / 1060)),
        approx(("B", 100, 3000, 30 / 96, 960_000 / 1060)),
    ]
    overnight = desk.table("2022-03-23", "overnight", "security_id", "kind")
    assert overnight == [("A", "split"), ("C", "delisting")]
    assert desk.summary("2022-03-23")["levels"][0]["price_change"] == approx(0.06)


def test_only_what_is_announced_is_to_come(desk):
    toy = market().dividend("A", "2022-03-24", 1).dividend("A", "2022-03-25", 2)
    toy.dividend("B", "2022-04-20", 3, announced_on="2022-03-23", cancelled_on="2022-03-28")
    toy.dividend("B", "2022-04-21", 4, announced_on="2022-03-01", cancelled_on="2022-03-23")
    toy.action("C", "2022-05-02", "split", ratio=3, announced_on="2022-03-22")
    desk.load(toy.action("B", "2022-03-24", "split", ratio=2, announced_on="2022-03-24"))
    desk.run("2022-03-23")
    assert desk.table("2022-03-23", "events", "date", "security_id", "kind", "ratio", "amount") == [
        ("2022-03-24", "A", "dividend", None, 1),
        ("2022-04-20", "B", "dividend", None, 3),
        ("2022-05-02", "C", "split", 3, None),
    ]


def test_a_change_under_notice_is_to_come_only_if_the_index_will_follow_it(desk):
    desk.rules(FLOAT_CAP + "maintenance: {shares: {min_change: 10%, notice: 4}}")
    desk.load(market().shares("A", "2022-03-22", 7200).shares("B", "2022-03-22", 3030))
    desk.run("2022-03-23")
    found = desk.table("2022-03-23", "events", "date", "security_id", "kind")
    assert found == [("2022-03-28", "A", "share_change")]


def test_a_count_dated_on_the_next_session_is_in_its_opening_basket(desk):
    desk.rules(FLOAT_CAP + "maintenance: {shares: {min_change: 5%}}")
    desk.load(market().shares("A", "2022-03-24", 7200))
    desk.run("2022-03-23")
    assert desk.table("2022-03-23", "opening", "security_id", "index_shares")[0] == approx(
        ("A", 7200)
    )


@pytest.mark.parametrize("file_format", ["csv", "parquet", "xlsx"])
def test_later_rows_change_no_byte(desk, file_format):
    desk.load(market(last="2022-03-23").member("list", "A").dividend("B", "2022-03-01", 1))
    desk.run("2022-03-23", "--format", file_format)
    before = snapshot(desk.out)

    toy = market().member("list", "A", until="2022-03-30").member("list", "B", "2022-03-25")
    toy.dividend("B", "2022-03-01", 1).dividend("A", "2022-03-25", 5).rate(
        "COP", 4000, "2022-03-24"
    )
    toy.line("AB", since="2022-03-24").shares("B", "2022-03-24", 3000).shares("Z", "2022-03-28", 1)
    toy.action("C", "2022-03-25", "rename", other_id="D").price("A", "2022-03-24", 120)
    toy.add("securities", security_id="B", date="2022-03-25", name="Renamed")
    toy.add("holdings", index="toy", date="2022-03-24", security_id="A", weight=1.0)
    desk.load(toy.add("parameters", date="2022-03-24", name="cutoff", value=1.0))
    assert "unchanged" in desk.run("2022-03-23", "--format", file_format).out
    assert snapshot(desk.out) == before


def test_prices_filed_under_a_later_name_are_found(desk):
    toy = market().price("C", "2022-03-23", 200).action("C", "2022-03-30", "rename", other_id="D")
    toy.quotes["D"] = toy.quotes.pop("C")
    desk.load(toy)
    desk.run("2022-03-23")
    assert desk.table("2022-03-23", "levels", "price_return") == [approx((1100,))]
    assert desk.table("2022-03-23", "events") == []


def test_drift_is_against_the_limits_without_their_margin(desk):
    desk.rules(
        FLOAT_CAP + "capping: [{per: company, max: 25%, above: 5%, together: 50%, margin: 10%}]"
    )
    toy = Toy("2022-02-01", "2022-03-31").line("A", shares=2200).line("B", shares=2200)
    for n in range(14):
        toy.line(f"S{n}", shares=400)
    desk.load(toy.price("A", "2022-03-22", 110).price("A", "2022-03-23", 160))
    desk.run("2022-03-22")
    # 242 of 1022 is 23.7%: past the review's 22.5%, but inside 25%.
    assert desk.summary("2022-03-22")["drift"] == []
    assert "Drift: A weighs 31.10%, past 25%." in desk.run("2022-03-23").out
    assert desk.table("2022-03-23", "drift", "test", "weight", "limit", "breached", "members") == [
        approx(("max", 352 / 1132, 0.25, True, "A")),
        approx(("together", 572 / 1132, 0.5, True, "A, B")),
    ]
    assert ("drift", "breached") in desk.table("2022-03-23", "changes", "table", "change")


def test_watch_list_of_screens(desk):
    desk.rules(
        FLOAT_CAP + "eligibility: [{measure: float_cap, min: 125000, constituent_min: 80000}]"
    )
    desk.load(market().price("B", "2022-03-23", 30))
    desk.run("2022-03-23")
    columns = ("side", "security_id", "value", "threshold", "margin")
    assert desk.table("2022-03-23", "watch_list", *columns) == [
        approx(("enter", "C", 100_000, 125_000, -0.2)),
        approx(("leave", "B", 90_000, 80_000, 0.125)),
        approx(("leave", "A", 600_000, 80_000, 6.5)),
    ]


def test_watch_list_of_ranks(desk):
    desk.rules(FLOAT_CAP + "selection: {count: 2}")
    desk.load(market().price("C", "2022-03-23", 240))
    desk.run("2022-03-23")
    assert desk.table("2022-03-23", "watch_list", "side", "security_id", "margin") == [
        approx(("enter", "C", 240 / 300 - 1)),
        approx(("leave", "B", 300 / 240 - 1)),
        approx(("leave", "A", 600 / 240 - 1)),
    ]


def test_a_line_that_nearly_passes_a_screen_is_no_nearer_than_its_rank(desk):
    screen = "eligibility: [{measure: float_cap, min: 101000}]\n"
    desk.rules(FLOAT_CAP + screen + "selection: {count: 2}")
    desk.run("2022-03-23")
    found = desk.table("2022-03-23", "watch_list", "side", "security_id", "test", "margin")
    assert found[0] == approx(("enter", "C", "rank", 100 / 300 - 1))


def test_the_lowest_member_is_as_near_as_the_outsider_that_would_push_it_out(desk):
    steps = "[{take: eligible, who: constituents}, {take: eligible, top: 1}, {trim_to: 2}, "
    desk.rules(FLOAT_CAP + f"selection: {{steps: {steps}{{take: eligible, until: 2}}]}}")
    desk.load(market().price("C", "2022-03-22", 540))
    desk.run("2022-03-23")
    # C has passed B, but only the top rank lets it in: 540 against 600.
    assert desk.table("2022-03-23", "watch_list", "side", "security_id", "test", "margin") == [
        approx(("enter", "C", "rank", -0.1)),
        approx(("leave", "B", "trim", 0.1)),
    ]


@pytest.mark.parametrize("file_format", ["csv", "parquet", "xlsx"])
def test_changes_since_a_night_in_any_format(desk, file_format):
    desk.rules(FLOAT_CAP + "selection: {count: 2}")
    toy = Toy("2022-02-01", "2022-03-31").line("-A", shares=6000).line("B", shares=3000)
    desk.load(toy.line("C", shares=2900).price("C", "2022-03-23", 120))
    desk.run("2022-03-22", "--format", file_format)
    desk.run("2022-03-23")
    assert desk.table(
        "2022-03-23", "changes", "table", "security_id", "change", "before", "after"
    ) == [
        approx(("proforma", "C", "added", None, 348 / 948)),
        approx(("proforma", "B", "deleted", 3 / 9, None)),
        approx(("proforma", "'-A", "weight", 6 / 9, 600 / 948)),
        ("reserve", "B", "added", None, 1),
        ("reserve", "C", "deleted", 1, None),
    ]


def test_levels_are_published_loudly_when_the_review_cannot_be_computed(desk):
    desk.rules(
        FLOAT_CAP
        + "eligibility: [{measure: float_cap, min: 90000}]\ncapping: [{per: line, max: 40%}]"
    )
    desk.load(market().price("C", "2022-03-23", 80))  # two lines cannot both stay under 40%
    run = desk.run("2022-03-23", "--quiet")
    assert run.status == 1
    assert "the review of 2022-06-17 cannot be computed" in run.err
    # Capped at 40%, 40% and 20%, and the last fell by a fifth.
    assert desk.table("2022-03-23", "levels", "price_return") == [approx((960,))]
    assert desk.summary("2022-03-23")["status"] is None
    assert not (desk.daily / "2022-03-23" / "proforma.csv").exists()
    assert "not computed" in desk.run("2022-03-24").out


def test_an_unexplained_halving_is_said_even_under_quiet(desk):
    desk.load(market().price("B", "2022-03-23", 50))
    run = desk.run("2022-03-23", "--quiet")
    assert run.status == 0
    assert run.err.startswith("warning: toy: B moves -50% on 2022-03-23")
    assert desk.run("2022-03-24", "--quiet") == (0, "", "")


def kinds(summary):
    return {(finding["kind"], *finding["security_ids"]) for finding in summary["findings"]}


def test_a_move_is_warned_of_once_and_is_among_the_findings(desk):
    desk.load(market().price("B", "2022-03-23", 50))
    run, summary = desk.run("2022-03-23", "--verbose"), desk.summary("2022-03-23")
    assert (run.err.count("B moves -50%"), len(summary["warnings"])) == (1, 1)
    assert ("split_like_jump", "B") in kinds(summary)
    assert summary["notes"] == [finding["message"] for finding in summary["findings"]]


def test_a_faulty_row_is_a_warning_once_and_a_finding_ever_after_without_its_place(desk):
    desk.load(market().action("A", "2022-03-22", "suspension").price("A", "2022-03-22", 101))
    run = desk.run("2022-03-22", "--quiet")
    assert run.err.startswith("warning: toy: A 2022-03-22: 1 close, though suspended")
    assert "actions.csv:2" in run.err
    assert "actions.csv" not in str(desk.summary("2022-03-22"))
    desk.load(market().action("A", "2022-03-22", "suspension").idle("A", "2022-03-23"))
    assert desk.run("2022-03-23", "--quiet") == (0, "", "")
    assert ("close_in_suspension", "A") in kinds(desk.summary("2022-03-23"))


def test_warnings_are_never_cut_to_fit_the_screen(desk):
    toy, names = market(), [f"L{number}" for number in range(40)]
    for name in names:
        toy.line(name, shares=10).price(name, "2022-03-23", 300)
    desk.load(toy)
    said = desk.run("2022-03-23").err
    assert [name for name in names if f"warning: toy: {name} moves +200%" not in said] == []
