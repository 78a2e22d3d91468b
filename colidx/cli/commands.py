"""Every command: its own flags, the shared ones that it takes, its help, and a call to its job.

A job is imported only when its command runs, so that help does not wait for the engine.
"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from colidx.cli import options
from colidx.cli.options import flag, switch
from colidx.cli.registry import command
from colidx.jobs.request import Request

COMMON = ("decimal", "date_order", "as_json", "quiet", "verbose")


@command("current", "data", "out", "file_format", "settings", "no_report", *COMMON)
def rebalance(*, index: options.Index, when: options.ReviewDate = None, request: Request) -> None:
    """One review: who enters, who leaves, at what weight and why.

    \b
    Example:
      colidx rebalance --index ftse-col20 --date 2022-06-17
    """
    from colidx.jobs.rebalance import job

    job.run(request, index, when)


@command("data", "out", "file_format", "settings", "no_report", *COMMON)
def backtest(
    *,
    indices: options.Indices = None,
    start: options.From = None,
    end: options.To = None,
    benchmark: str | None = flag(
        "--benchmark", "FILE|ID", "Published levels to track, or another index."
    ),
    benchmark_return: Annotated[
        options.ReturnType | None,
        Option(
            "--benchmark-return",
            help="Its kind of level. Default: the file's, else price; for an index, total.",
        ),
    ] = None,
    benchmark_currency: str | None = flag(
        "--benchmark-currency", "CODE", "Default: the file's, else the index's."
    ),
    attribution: bool = switch("--attribution", "Also write daily weights and contributions."),
    cost: str | None = flag("--cost", "BP", "The cost of trading, on what is bought and sold."),
    fee: str | None = flag("--fee", "RATE", "A fund's fee, a year: 0.5%."),
    risk_free: str | None = flag("--risk-free", "RATE", "For the Sharpe ratio. Default: 0%."),
    request: Request,
) -> None:
    """Daily levels, through every review and corporate action.

    \b
    Example:
      colidx backtest --index ftse-col20 --from 2020-01-01
    """
    from colidx.jobs.backtest import job

    kind = benchmark_return.value if benchmark_return else None
    wanted = job.Wanted(benchmark, kind, benchmark_currency) if benchmark else None
    asked = job.Asked(*options.span(start, end), wanted, cost, fee, risk_free, attribution)
    job.run(request, indices, asked)


@command("out", "file_format", "settings", *COMMON)
def nightly(
    *,
    indices: options.Indices = None,
    as_of: str | None = flag("--as-of", "DATE", "The session. Default: today in Bogotá."),
    data: Path | None = flag("--data", "DIR", "The data folder. Required.", envvar="COLIDX_DATA"),
    min_traded: str = flag(
        "--min-traded", "SHARE", "The basket's weight that must have a close.", "50%"
    ),
    request: Request,
) -> None:
    """A session's levels, baskets and next review, for cron.

    Missed nights are caught up, and OUT/nightly.html says what needs attention.
    Exit status: 0 done, or a closed day; 1 an index failed; 2 wrong usage; 3 stale prices;
    4 another run holds the lock.

    \b
    Example:
      colidx nightly --data market --out /srv/indices --quiet
    """
    from colidx.jobs.nightly import job

    session = None if as_of is None else options.session(as_of, "--as-of")
    job.run(request, indices or [], session, data, min_traded)


@command("data", "settings", "decimal", "date_order")
def live(
    *,
    index: options.Index,
    when: str = flag("--date", "DATE", "The session.", ...),
    trades: Annotated[
        str, Argument(metavar="[TRADES|-]", help="CSV or JSON lines; - is standard input.")
    ] = "-",
    zone: str | None = flag("--zone", "NAME", "Of times with none (America/Bogota). Default: UTC."),
    currency: str | None = flag("--currency", "CODE", "Default: the index's."),
    request: Request,
    as_json: bool = switch("--json", "Print JSON lines instead of CSV."),
    quiet: bool = switch("--quiet", "Print only values and warnings."),
) -> None:
    """Levels through a trading day, from a feed of trades.

    The feed has a time, a security and a price on each line. An exchange rate is a security like
    USDCOP. The line !release lifts a hold; !doubt marks the values IND until !trust.

    \b
    Example:
      colidx live --index ftse-col20 --date 2022-06-21 trades.csv
    """
    from colidx.jobs.live import job

    day = options.session(when, "--date")
    job.run(request._replace(as_json=as_json, quiet=quiet), index, day, trades, zone, currency)


@command("current", "data", "settings", *COMMON)
def explain(
    *,
    security: Annotated[str, Argument(metavar="SECURITY", help="A ticker, or part of a name.")],
    index: options.Index,
    when: options.ReviewDate = None,
    request: Request,
) -> None:
    """Why a line is in or out, and what would change that.

    \b
    Example:
      colidx explain TRIGALBA --index ftse-col20 --date 2022-06
    """
    from colidx.jobs.explain import job

    job.run(request, security, index, when)


@command("data", "out", "file_format", "no_report", *COMMON)
def compare(
    *,
    indices: Annotated[
        list[str],
        Argument(
            metavar="INDEX",
            help="Ids or YAML files. The first is side A.",
            autocompletion=options.index_ids,
        ),
    ],
    when: str | None = flag("--date", "DATE", "The review whose weights to show. Default: last."),
    settings: list[str] | None = flag(
        "--set", "PATH=VALUE", "Change a rule in every side but A; repeat it."
    ),
    sweeps: list[str] | None = flag(
        "--sweep", "PATH=V1,V2,...", "A row for each value of one rule. Several make a grid."
    ),
    start: options.From = None,
    end: options.To = None,
    request: Request,
) -> None:
    """An impact study: definitions or what-ifs side by side.

    \b
    Examples:
      colidx compare sp-colombia-select sp-colombia-select-proposed
      colidx compare sp-colombia-select --set capping.company.max=12%
      colidx compare sp-colombia-select --sweep capping.company.max=10%,12%,20%
    """
    from colidx.jobs.compare import job

    job.run(
        request._replace(settings=settings), indices, when, sweeps or [], *options.span(start, end)
    )


@command("data", "out", "file_format", "settings", "no_report", *COMMON)
def trades(
    *,
    index: options.Index,
    when: options.ReviewDate = None,
    on: str | None = flag("--on", "DATE", "Trade at this session's closes, not at a review."),
    current: Path | None = flag("--current", "FILE", "What the fund holds, with any cash."),
    aum: str | None = flag(
        "--aum",
        "AMOUNT",
        "The fund's size: 100 billion, or USD 25 million. Not needed with counts.",
    ),
    cash: str | None = flag("--cash", "AMOUNT", "Cash held, in place of the file's."),
    flow: str | None = flag("--flow", "AMOUNT", "Money that comes in, or with a minus goes out."),
    lot: int = flag("--lot", "N", "Orders in multiples of N shares.", 1),
    participation: str = flag(
        "--participation", "SHARE", "The share of ADVT traded in a day.", "20%"
    ),
    request: Request,
) -> None:
    """The shares that a fund buys and sells, at a review or on any day.

    With --on and no --current, the orders are a creation basket.

    \b
    Examples:
      colidx trades --index ftse-col20 --date 2022-06 --aum "100 billion"
      colidx trades --index ftse-col20 --on 2022-07-15 --aum "5 billion" --lot 100
    """
    from colidx.jobs.trades import job

    day = None if on is None else options.session(on, "--on")
    given = job.Options(when, day, aum, cash, flow, lot, participation)
    job.run(request._replace(current=current), index, given)


@command("data", "out", "file_format", "settings", "no_report", *COMMON)
def preview(
    *,
    indices: Annotated[
        list[str] | None,
        options.index_option("An id or a YAML file; repeat it. Default: the funds', else all."),
    ] = None,
    funds: Path | None = flag("--funds", "FILE", "Tracker funds: fund, index, aum and currency."),
    when: str | None = flag("--date", "MONTH", "The review's month. Default: each index's next."),
    draws: int = flag("--draws", "N", "How many times the sessions to come are drawn.", 200),
    seed: int = flag("--seed", "N", "The same seed gives the same odds.", 0),
    request: Request,
) -> None:
    """The note before a review: changes, their odds, and the funds' flows.

    \b
    Example:
      colidx preview --index ftse-col20 --index sp-colombia-select
    """
    from colidx.jobs.preview import job

    job.run(request, indices, job.Options(funds, when, draws, seed))


@command("data", "out", "file_format", "settings", "no_report", *COMMON)
def reconcile(
    *,
    index: options.Index,
    start: options.From = None,
    end: options.To = None,
    tolerance: str = flag("--tolerance", "BP", "The gap allowed in a day's return.", "1"),
    return_type: Annotated[
        options.ReturnType | None,
        Option("--return", help="The series to compare. Default: price, if it is published."),
    ] = None,
    strict: bool = switch("--strict", "Exit with 5 on a gap past the tolerance."),
    request: Request,
) -> None:
    """Where we differ from the provider, and which line explains it.

    Needs the index's official levels or baskets in the data folder.

    \b
    Example:
      colidx reconcile --index msci-colcap --data market
    """
    from colidx.jobs.reconcile import job

    kind = return_type.value if return_type else None
    job.run(request, index, *options.span(start, end), tolerance, kind, strict)


@command("decimal", "date_order")
def import_(
    *,
    paths: Annotated[list[Path], Argument(metavar="FILE|FOLDER...", help="What to import.")],
    data: Path = flag("--data", "DIR", "The data folder, new or not.", ..., envvar="COLIDX_DATA"),
    security: str | None = flag("--security", "ID", "For a file with no ticker."),
    day: str | None = flag("--date", "DATE", "For a file with no date: 2022-06-17."),
    index: Annotated[
        str | None,
        Option(
            "--index",
            metavar="ID",
            help="For holdings that name no index.",
            autocompletion=options.index_ids,
        ),
    ] = None,
    announced: str | None = flag(
        "--announced", "DATE", "For a review's official basket: the day that it became known."
    ),
    table: str | None = flag("--table", "NAME", "The table, if it cannot be told."),
    columns: list[str] | None = flag(
        "--map", "COLUMN=HEADER", "Name a column: close=Final. Repeat it."
    ),
    request: Request,
    replace: bool = switch("--replace", "Let new values replace stored ones that differ."),
    remove: bool = switch("--remove", "Delete the stored rows that have the files' keys."),
    allow_adjusted: bool = switch("--allow-adjusted", "Store prices even if they look adjusted."),
    dry_run: bool = switch("--dry-run", "Report, and change nothing."),
    as_json: options.Json = False,
    quiet: options.Quiet = False,
    verbose: options.Verbose = False,
) -> None:
    """Merge downloads and spreadsheets into a data folder.

    Reads the BVC's bulletins and price files; Investing.com's, Yahoo's, Bloomberg's and the TRM's;
    funds' holdings and providers' levels; and colidx's own tables in English or Spanish.

    \b
    Example:
      colidx import downloads/ --data market
    """
    from colidx.jobs.importing import job
    from colidx.jobs.importing.downloads import Hints

    on = None if day is None else options.session(day, "--date")
    known_on = None if announced is None else options.session(announced, "--announced")
    hints = Hints(security, on, index, table, columns or [], known_on)
    request = request._replace(as_json=as_json, quiet=quiet, verbose=verbose)
    job.run(request, paths, data, hints, job.Options(replace, allow_adjusted, dry_run, remove))


@command("settings", *COMMON)
def check(
    *,
    data: options.Data = None,
    indices: options.Indices = None,
    strict: bool = switch("--strict", "Exit with 1 on a warning too."),
    request: Request,
) -> None:
    """What a data folder covers, and what would spoil a result.

    Exits with 1 if a table is missing or cannot be read, if an event cannot be right, or if an
    index named by --index cannot run.

    \b
    Example:
      colidx check --data market
    """
    from colidx.jobs.check import job

    job.run(request, data, indices, strict)


@command("as_json")
def list_(*, request: Request) -> None:
    """List the indices: yours, and the shipped ones.

    \b
    Example:
      colidx list
    """
    from colidx.jobs.catalogue import job

    job.list_indices(request)


@command("settings", "as_json")
def show(
    *,
    name: options.IndexArgument = None,
    index: options.OptionalIndex = None,
    when: str | None = flag(
        "--date", "DATE", "The day or review month. Default: the latest rules."
    ),
    request: Request,
) -> None:
    """Print a definition as resolved on a date.

    \b
    Example:
      colidx show sp-colombia-select --date 2016-09-16
    """
    from colidx.jobs.catalogue import job

    job.show_rules(request, options.one_index(name, index), when)


@command("settings", "as_json")
def calendar(
    *,
    name: options.IndexArgument = None,
    indices: options.Indices = None,
    start: options.From = None,
    end: options.To = None,
    request: Request,
) -> None:
    """Show past and coming review dates.

    By default, from six months ago to a year ahead.

    \b
    Example:
      colidx calendar --index ftse-col20 --from 2022-01-01 --to 2022-12-31
    """
    from colidx.jobs.catalogue import job

    names = [*([name] if name else []), *(indices or [])]
    job.show_calendar(request, names, *options.span(start, end))


@command("quiet")
def init(
    *,
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to start.")] = Path(),
    request: Request,
) -> None:
    """Write a starting definition and empty tables.

    A JSON Schema goes with them, for editors. Nothing is overwritten.

    \b
    Example:
      colidx init my-project
    """
    from colidx.jobs.init import job

    job.run(folder, request.quiet)
