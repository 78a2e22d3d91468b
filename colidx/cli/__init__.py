"""The command line. Commands import the engine when they run, so that help is quick."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from colidx.cli import commands, options
from colidx.cli.pipes import watching_readers
from colidx.cli.registry import COMMANDS
from colidx.cli.repeats import repeats_in
from colidx.errors import ColidxError
from colidx.language import language_of, speaking
from colidx.version import __version__

__all__ = ["COMMANDS", "commands", "main"]  # importing the commands registers them


def _show_version(asked: bool) -> None:
    if asked:
        print(f"colidx {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
    lang: options.Language = None,
) -> None:
    """Rules-based equity indices: reviews, backtests and nightly files.

    In PowerShell, --install-completion also sets your execution policy to Unrestricted. To keep
    the policy, add what --show-completion prints to your profile.

    \b
    Example:
      colidx rebalance --index ftse-col20 --date 2022-06-17
    """


def build_app(arguments: list[str]) -> typer.Typer:
    """The application. Only the command that was asked for is built, if one was."""
    asked = [word for word in arguments[:1] if word in COMMANDS]
    app = typer.Typer(
        add_completion=not asked,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in asked or COMMANDS:
        app.command(name)(COMMANDS[name])
    return app


def _prepare_process(ends_with_reader: bool) -> None:
    # No matrix here is large enough to repay the start of a pool of threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own pool keeps memory that is used only once.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Most objects are made by imports and live to the end, so searching them for garbage is waste.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if ends_with_reader and hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    for stream in (sys.stdout, sys.stderr):  # cron's locale may know no accents
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def main(arguments: list[str] | None = None) -> None:
    given = sys.argv[1:] if arguments is None else arguments
    words, code = _without_language(given)
    ends_with_reader = words[:1] == ["live"]  # it writes no files, and its feed may never end
    if arguments is None:
        _prepare_process(ends_with_reader)
    with watching_readers(ends_with_reader), _ending_on_errors():
        language = language_of(code)
        with speaking(language), _ending_on_errors():
            if repeats := list(repeats_in(app := build_app(words), given)):
                from colidx.display.console import print_remarks

                print_remarks(("warning", text) for text in repeats)
            if language:
                from colidx.cli.translated import run_translated

                run_translated(app, words)
            else:
                app(words, prog_name="colidx")


def _without_language(arguments: list[str]) -> tuple[list[str], str | None]:
    """The other arguments, and the language asked for, which must be known before any help is."""
    code, others = os.environ.get("COLIDX_LANG"), []
    for word in (words := iter(arguments)):
        if word == "--":
            others += [word, *words]
        elif word == "--lang" or word.startswith("--lang="):
            code = word.partition("=")[2] or next(words, "?")
        else:
            others.append(word)
    return others, code


@contextmanager
def _ending_on_errors() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        sys.exit(130)
    except (ColidxError, OSError) as error:
        from colidx.display.console import print_error

        print_error(error)
        sys.exit(error.exit_status if isinstance(error, ColidxError) else 1)
