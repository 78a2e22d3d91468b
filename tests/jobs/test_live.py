import json
import os
import re
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import colidx
from colidx.definition.rules import Intraday
from colidx.errors import ColidxError, Problem
from colidx.jobs.live.feed import lines as feed_lines
from colidx.jobs.live.feed import playback
from colidx.jobs.live.feed.cells import Cells
from colidx.jobs.live.feed.lines import split_lines
from colidx.jobs.live.feed.messages import Feed, Quote
from colidx.jobs.live.feed.playback import FeedRun
from colidx.jobs.live.intraday import LiveIndex, Opening
from colidx.market.lines import Lines
from colidx.tables.folder import load_frames
from colidx.tables.reading import Conventions
from tests.systems import needs_a_memory_cap
from tests.toy import Toy, define

DAY = date(2022, 4, 5)
RULES = "weighting: {by: float_cap}\n"
SHORT_DAY = RULES + 'intraday: {open: "14:30", close: "14:33", every: 15, silence: 60}\n'


def market(last="2022-04-04"):
    """Weights of 50%, 25% and 25% at a level of 1000: a peso on A is 5 points, on B or C 2.5."""
    toy = Toy("2022-02-01", last).line("A", shares=2000).line("B").line("C")
    return toy.line("FUND", type="etf")


@pytest.fixture
def arguments(tmp_path):
    def build(toy=None, rules=SHORT_DAY, day=DAY):
        data = (toy or market()).write(tmp_path / "data")
        return ["live", "--index", define(tmp_path, rules), "--date", str(day), "--data", data]

    return build


@pytest.fixture
def live(cli, arguments, tmp_path):
    def run(lines, *flags, **setting):
        text = "\n".join(["time,security,price", *lines.split()])
        (tmp_path / "feed").write_text(text, encoding="utf-8")
        return cli(*arguments(**setting), "feed", *flags)

    return run


def values(run):
    """By the time of day: the level and the state."""
    rows = (line.split(",") for line in run.out.splitlines()[1:])
    return {time[11:19]: f"{level} {state}" for time, level, state, _ in rows}


def said(run):
    return " ".join(run.err.split())


def test_a_day_passes_through_the_five_states(live):
    run = live("""
        14:30:10,A,102  14:30:30,B,104  14:30:40,C,200  14:30:50,A,101
        14:31:05,C,96  14:31:10,!release  14:31:20,!doubt  14:31:40,!trust
    """)
    assert values(run) == {
        "14:30:00": "1000.00 PART",
        "14:30:15": "1010.00 PART",  # A is 510 of 1010
        "14:30:30": "1020.00 FIRM",  # A and B are 770 of 1020, just over 75%
        "14:30:45": "1020.00 HELD",  # it would be 1270
        "14:31:00": "1020.00 HELD",
        "14:31:15": "1005.00 FIRM",  # 5 + 10 - 10
        "14:31:30": "1005.00 IND",
        "14:31:45": "1005.00 FIRM",
        "14:32:00": "1005.00 FIRM",
        "14:32:15": "1005.00 IND",  # 70 seconds after the last trade
        "14:32:30": "1005.00 IND",
        "14:32:45": "1005.00 IND",
        "14:33:00": "1005.00 IND",
        "14:33:15": "1005.00 CLOSED",
    }


def test_the_limits_themselves_are_firm(live):
    shown = values(live("14:30:00,A,100 14:30:00,B,100 14:30:10,A,120"))
    assert (shown["14:30:00"], shown["14:30:15"]) == ("1000.00 FIRM", "1100.00 FIRM")


def test_a_release_accepts_the_move_and_the_next_counts_from_there(live):
    shown = values(live("14:30:01,A,60 14:30:20,!release 14:30:40,A,50 14:30:50,A,40"))
    assert [shown[f"14:{time}"] for time in ("30:15", "30:30", "30:45", "31:00")] == [
        "1000.00 HELD",
        "800.00 PART",
        "750.00 PART",
        "750.00 HELD",  # 700 is 12.5% under 800
    ]


def test_a_hold_that_lasts_to_the_close_is_said_even_when_quiet(live):
    run = live("14:30:01,A,60", "--quiet")
    assert values(run)["14:33:15"] == "800.00 CLOSED"
    assert said(run).startswith("warning: A hold was never released")


def test_heartbeats_and_other_lines_keep_the_feed_alive(live):
    run = live("14:30:00,A,100 14:31:00,!heartbeat 14:32:00,FUND,5 14:32:01,X,5 14:32:02,X,5")
    assert set(values(run).values()) == {"1000.00 PART", "1000.00 CLOSED"}
    assert "ignored 3 trades outside the basket" in said(run)
    assert "Unknown to the data: 1 id (X)" in said(run)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("14:31:01,A,abc", "'abc' is not a price"),
        ("14:31:01,A,0", "0 cannot be a price"),
        ("14:31:01,A,-5", "-5 cannot be a price"),
        ("14:31:01,A,nan", "'nan' is not a price"),
        ("14:31:01,A,1,234.5", "has 4 fields, where the feed has 3"),
        ("14:31:01,A", "has 2 fields"),
        ("14:31:01,,7", "there is no security"),
        ("25:00:00,A,7", "'25:00:00' is not a time"),
        ("2022-04-05,A,7", "'2022-04-05' is not a time"),
        ("14:30:59,A,7", "is late: 14:30:59 UTC comes after 14:31:00"),
        ("14:30:44,B,7", "is late"),
        ("14:33:01,A,7", "14:33:01 UTC is after the close"),
        ("2022-04-04T14:31:01Z,A,7", "2022-04-04 14:31:01 UTC is not on 2022-04-05"),
        ("!relaese", "'!relaese' is not a command. Did you mean 'release'?"),
        pytest.param("14:31:01,A,7" + "0" * 10_000, "is longer than the limit", id="long"),
    ],
)
def test_a_bad_line_is_reported_and_changes_nothing(live, line, reason):
    run = live(f"14:31:00,A,102 {line} 14:31:02,C,104")
    assert f"Skipped feed:3: {reason}" in said(run)
    assert (run.status, values(run)["14:33:15"]) == (0, "1020.00 CLOSED")


def test_a_trade_that_is_overtaken_by_another_lines_still_counts(live):
    assert values(live("14:30:16,A,102 14:30:14,B,104"))["14:30:30"] == "1020.00 FIRM"


def test_local_times_need_their_zone(live):
    assert "give --zone America/Bogota" in said(live("09:31:00,A,102"))
    shown = values(live("09:31:00,A,102", "--zone", "America/Bogota"))
    assert (shown["14:30:45"], shown["14:31:00"]) == ("1000.00 PART", "1010.00 PART")


def test_a_vendors_ticker_is_the_line_and_a_slip_is_said_even_when_quiet(live):
    run = live("14:30:00,a.cl,102 14:30:00,B.,104", "--quiet")
    assert values(run)["14:30:00"] == "1010.00 PART"
    assert said(run) == "warning: Unknown to the data: 1 id (B.)."


@pytest.mark.parametrize(("age", "is_said"), [(10, False), (11, True)])
def test_an_old_exchange_rate_is_warned_of(live, age, is_said):
    toy, rated = market(), DAY - timedelta(age)
    toy.rows["fx"] = [
        {"date": day, "currency": "COP", "per_usd": 4000.0} for day in (date(2022, 2, 1), rated)
    ]
    run = live("14:30:00,A,102", "--currency", "USD", toy=toy, rules=SHORT_DAY + "also_in: [USD]")
    assert values(run)["14:30:00"] == "1010.00 PART"
    assert (f"warning: The COP rate of {rated} is carried for {age} days" in said(run)) == is_said


def test_an_empty_file_is_refused_but_a_day_with_no_trade_is_only_warned_of(
    live, cli, arguments, tmp_path
):
    idle = live("")
    assert values(idle)["14:33:15"] == "1000.00 CLOSED"
    assert "No constituent traded" in idle.err
    (tmp_path / "feed").write_text("")
    assert cli(*arguments(), "feed")[:2] == (1, "")


def test_a_rate_starts_as_the_days_own_and_follows_the_feed(live):
    toy = Toy("2022-02-01", "2022-04-04").line("A", 4000).line("US", 1, currency="USD")
    toy.rate("COP", 4000).rate("COP", 4080, on=DAY).rate("COP", 9999, on="2022-04-06")
    feed, rules = "14:30:10,USD/COP,4200 14:30:20,COPUSD,0.00025", SHORT_DAY + "also_in: [USD]"
    pesos = list(values(live(feed, toy=toy, rules=rules)).values())
    assert pesos[:3] == ["1010.00 PART", "1025.00 PART", "1000.00 PART"]  # half is in dollars
    dollars = values(live(feed, "--currency", "usd", toy=toy, rules=rules))
    assert dollars["14:30:15"] == "976.19 PART"  # 1025 × 4000 / 4200


def test_a_close_abroad_on_a_holiday_at_home_is_carried(live):
    toy = Toy("2022-02-01", "2022-03-21").line("A").line("US", exchange="XNYS")
    toy.price("US", "2022-03-21", 110)
    assert values(live("14:30:00,A,100", toy=toy, day="2022-03-22"))["14:30:00"] == "1050.00 PART"


def test_the_days_own_closes_are_not_looked_at(live):
    toy = market("2022-04-08").price("B", DAY, 50)
    assert values(live("14:30:00,A,100", toy=toy))["14:33:15"] == "1000.00 CLOSED"


def test_json_lines_come_out_too(live):
    assert json.loads(live("14:30:00,A,102", "--json").out.splitlines()[0]) == {
        "time": "2022-04-05T14:30:00Z",
        "level": 1010.0,
        "state": "PART",
        "firm_share": 0.505,
        "index": "toy",
        "currency": "COP",
        "sample_data": False,
    }


@pytest.mark.parametrize(
    ("setting", "status", "reason"),
    [
        ({"toy": market("2022-04-01")}, 3, "prices end on 2022-04-01, but 2022-04-05 opens from"),
        ({"toy": market().idle("A", "2022-04-04").idle("B", "2022-04-04")}, 3, "only 25% of"),
        ({"day": "2022-04-03"}, 2, "The nearest sessions are 2022-04-01 and 2022-04-04"),
        ({"day": "2022-04"}, 2, "is not a date"),
        ({"day": "2022-03-18"}, 1, "the first review that the data allows"),
    ],
)
def test_a_day_with_no_sound_opening_is_refused(live, setting, status, reason):
    run = live("14:30:00,A,100", **setting)
    assert (run.status, run.out) == (status, "")
    assert reason in run.err


def test_a_doubtful_decimal_mark_is_refused_unless_the_file_or_a_flag_settles_it(live):
    toy = Toy("2022-02-01", "2022-04-04").line("A", 2000)
    refused = live("14:30:00,A,2.020", toy=toy)
    assert (refused.status, refused.out) == (1, "")
    assert "feed:2: '2.020' could be 2.02 or 2020. Give --decimal" in refused.err
    for settled in (
        live("14:30:00,A,2.020", "--decimal", "comma", toy=toy),
        live('14:30:00,A,2.020 14:31:00,A,"2.020,5"', toy=toy),
    ):
        assert values(settled)["14:30:00"] == "1010.00 FIRM"


def read(content, size=65_536):
    chunks = (content[at : at + size] for at in range(0, len(content), size))
    feed = Feed("feed", Cells(DAY, UTC, Conventions()))
    return list(filter(None, feed.read(split_lines(chunks))))


SPANISH = "Fecha;Hora;Nemotécnico;Precio\r\n05/04/2022;2:30:05 p. m.;Ñ;$ 1.234,5\r\n"


@pytest.mark.parametrize(
    "content",
    [
        *(SPANISH.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        'Price,Time,Ticker\r"1,234.5",2022-04-05 09:30:05-05:00,Ñ\r'.encode(),
        "time\tsecurity\tprice\tvolume\n\n\t\t\n04/05/2022 14:30:05\t Ñ \t1234.5\t7".encode(),
        "1649169005,Ñ,1234.5".encode(),
        b'{"time": 1649169005000, "symbol": "\\u00d1", "price": 1234.500, "id": 7, "x": [1]}',
        '\ufeff{"Hora": "14:30:05Z", "security_id": "Ñ", "precio": "1.234,5"}\r\n'.encode(),
    ],
)
@pytest.mark.parametrize("size", [1, 65_536])
def test_a_feed_is_read_however_it_is_written_or_cut_into_chunks(content, size):
    (quote,) = read(content, size)
    assert quote[1:] == (datetime(2022, 4, 5, 14, 30, 5, tzinfo=UTC), "Ñ", 1234.5)


def test_json_has_rates_and_commands_by_name():
    rate, command, cut = read(
        b'{"time": "14:30", "currency": "COP", "per_usd": 3.905e3}\n{"command": "Doubt"}\n{"time'
    )
    assert (rate.name, rate.price, command.name, command.time) == ("USDCOP", 3905, "doubt", None)
    assert cut == Problem("feed:3", "is not a whole JSON object", "Write one object a line.")


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"time,security,volume\n14:30,A,100", "Name the columns time, security and price"),
        (b"time,security,price,Price", "'price' and 'Price' could each be the price"),
        (b"PK\x03\x04\x00\x00\xff", "is not text"),
    ],
)
def test_what_is_no_feed_is_refused(content, reason):
    with pytest.raises(ColidxError, match=reason):
        read(content)


PIECES = ["14:30", "2022-04-05T", "0001-01-01 00:00+05", "A", "1.5", "1e999", "9" * 10, *',;"{}:![']


@settings(max_examples=100)
@given(
    st.sampled_from([b"", b"time,security,price\n", b'{"time":"14:30","security":"A","price":']),
    st.lists(st.sampled_from([*map(str.encode, PIECES), b"\n"]) | st.binary(max_size=4)),
)
def test_any_bytes_give_sound_quotes_or_our_own_error(start, pieces):
    try:
        messages = read(start + b"".join(pieces))
    except ColidxError as error:
        assert error.problems[0].place.startswith("feed:")
    else:
        assert all(0 < quote.price < 1e15 for quote in messages if isinstance(quote, Quote))


def one_line_run(rules=None):
    """A alone, at 100, with a level of 1000."""
    one = np.ones(1)
    opening = Opening(
        DAY, rules or Intraday(), "COP", np.array([0]), one, one * 100, np.array(["COP"]), {}, 0.1
    )
    lines = Lines(load_frames(market().frames()))
    return FeedRun(LiveIndex(opening), lines, "feed", Cells(DAY, UTC, Conventions()))


def test_memory_does_not_grow_with_the_trades(tmp_path, monkeypatch):
    monkeypatch.setattr(feed_lines, "_CHUNK", 1024)
    opens = int(datetime(2022, 4, 5, 14, 30, tzinfo=UTC).timestamp())
    seconds = range(opens, opens + 24_000, 2)
    (tmp_path / "feed").write_text("".join(f"{second},A,101\n" for second in seconds))
    run = one_line_run(Intraday(every=6000))
    with (tmp_path / "feed").open("rb") as file:
        blocks = [sys.getallocatedblocks() for _ in run.play(file.fileno())]
    assert run.counts["trades"] == 12_000
    assert blocks[3] - blocks[1] < 3000  # over 6,000 trades; Python's own spares are up to 2,000


@pytest.fixture
def todays_pipe(monkeypatch):
    """A run on a pipe, with a real time of 14:31:00 that the test moves."""
    clock = [datetime(2022, 4, 5, 14, 31, tzinfo=UTC)]
    monkeypatch.setattr(playback, "now", lambda: clock[0])
    monkeypatch.setattr(playback, "GRACE", timedelta(microseconds=1))
    reader, writer = os.pipe()
    with os.fdopen(writer, "wb", buffering=0) as pipe:
        pipe.write(b"14:30:00,A,101\n20:00:00,A,7\n")
        yield one_line_run().play(reader), pipe, clock


def test_on_the_day_itself_the_real_clock_publishes_and_closes(todays_pipe):
    events, _, clock = todays_pipe
    assert next(events)[:2] == ("feed:2", "20:00:00 UTC is in the future")
    assert [next(events).time.second for _ in range(4)] == [0, 15, 30, 45]
    clock[0] += timedelta(hours=7)
    *_, silent, last = events
    assert (silent.state, last.state, last.level) == ("IND", "CLOSED", 1010)


def test_on_the_day_itself_a_feed_that_ends_is_no_close(todays_pipe):
    events, pipe, _ = todays_pipe
    pipe.close()
    with pytest.raises(ColidxError, match="the feed ended before the close") as stop:
        list(events)
    assert stop.value.exit_status == 3


UNDER_CAP = """
from colidx.tables.reading.trial import cap_memory
cap_memory(900_000_000)
from colidx.cli import main
main()
"""


@needs_a_memory_cap
def test_a_pipe_publishes_when_quiet_and_never_holds_a_long_line(arguments):
    rules = RULES + 'intraday: {open: "14:30", close: "14:40", every: 1}'
    command = [sys.executable, "-c", UNDER_CAP, *map(str, arguments(rules=rules))]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, bufsize=0, **pipes) as process:
        process.stdin.write(b"14:30:00,A,102\n")
        first = [process.stdout.readline() for _ in range(3)]  # with nothing more sent
        process.stdin.writelines([b"9" * 1_000_000] * 250)
        if sys.platform == "linux":
            status = Path(f"/proc/{process.pid}/status").read_text()
            assert int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) < 250_000  # less than that line
        out, err = process.communicate(b"\n14:39:00,B,104\n")
    assert first[2].startswith(b"2022-04-05T14:30:01Z,1010.00,PART")
    assert b"stdin:2: is longer than the limit of 10,000 characters" in err
    assert out.splitlines()[-1].startswith(b"2022-04-05T14:40:01Z,1020.00,CLOSED")


REAL_DAYS = {
    "ftse-col20": {
        "2022-03-30": "the spin-off of BHI",
        "2022-06-15": "after a session that the data lacks",
        "2022-06-21": "the first session after a review",
        "2023-01-20": "CNEC's first trade after its reverse split",
    },
    "msci-all-colombia": {"2022-11-21": "EXITO splits, and has no close"},
}


@pytest.mark.parametrize("index", REAL_DAYS)
def test_a_real_day_ends_on_the_backtests_close(cli, shared, tmp_path, index):
    data, prices = (
        shared / "bvc",
        pl.read_parquet(shared / "bvc/prices.parquet").drop_nulls("close"),
    )
    levels = colidx.backtest(index, data=data).levels.filter(currency="COP")
    for day in REAL_DAYS[index]:
        closes = prices.filter(date=date.fromisoformat(day))
        trades = [
            closes.select(time=pl.lit(time), security="security_id", price=pl.col("close") * move)
            for time, move in (("15:00:00", 1.01), ("20:00:00", 1))
        ]
        pl.concat(trades).write_csv(tmp_path / "feed.csv", float_precision=4)
        run = cli("live", "feed.csv", "--index", index, "--date", day, "--data", data)
        close = levels.filter(date=date.fromisoformat(day))["price_return"].item()
        assert values(run)["21:10:15"] == f"{close:.2f} CLOSED", day
        assert len(values(run)) == 400 * 4 + 2  # both ends of 400 minutes, and the close
