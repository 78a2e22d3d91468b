"""The classic console, which draws escape codes, and pipes with no SIGPIPE. On any system."""

import errno
import io
import os
import signal
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from subprocess import PIPE

import pytest
from rich.console import Console

from colidx.cli import main
from colidx.display import console
from tests.toy import Toy, define

BOLD = "\x1b[1m"
CLOSED_PIPE = 128 + 13  # as a shell reports SIGPIPE


@pytest.mark.parametrize("is_classic", [True, False], ids=["classic", "modern"])
def test_a_table_has_escape_codes_only_where_they_are_obeyed(monkeypatch, capsys, is_classic):
    terminal = {"force_terminal": True, "color_system": "standard", "_environ": {}}
    monkeypatch.setattr(console, "Console", partial(Console, legacy_windows=is_classic, **terminal))
    console.print_table(["Line", "Weight"], [["ISA", "3.23%"]], "lr")
    header, _, row = capsys.readouterr().out.splitlines()
    assert row.split() == ["ISA", "3.23%"]
    assert header.split() == ["Line", "Weight"] if is_classic else BOLD in header


@pytest.fixture
def live(tmp_path):
    """A value a second for six hours: about 900 kB, which no pipe holds."""
    rules = 'weighting: {by: float_cap}\nintraday: {open: "14:30", close: "20:30", every: 1}\n'
    data = Toy("2022-02-01", "2022-04-04").line("A").line("B").write(tmp_path / "data")
    (feed := tmp_path / "feed.csv").write_bytes(b"time,security,price\n14:30:00,A,101\n")
    given = ("--index", define(tmp_path, rules), "--date", "2022-04-05", "--data", data, feed)
    return ["live", "--quiet", *map(str, given)]


class Failing(io.StringIO):
    def __init__(self, code):
        super().__init__()
        self.code, self.writes = code, 0

    def write(self, _):
        self.writes += 1
        raise OSError(self.code, os.strerror(self.code))


def ending_of(words, out):
    with (
        redirect_stdout(out),
        redirect_stderr(io.StringIO()) as err,
        pytest.raises(SystemExit) as end,
    ):
        main(words)
    return end.value.code, err.getvalue()


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL], ids=["POSIX", "Windows"])
def test_live_ends_at_the_first_write_to_a_closed_pipe(live, code):
    out = Failing(code)
    assert ending_of(live, out) == (CLOSED_PIPE, "")
    assert out.writes == 1


def test_a_full_disk_is_not_taken_for_a_closed_pipe(live):
    status, said = ending_of(live, Failing(errno.ENOSPC))
    assert (status, os.strerror(errno.ENOSPC) in said) == (1, True)


@pytest.mark.parametrize("is_piped", [False, True], ids=["a file", "a feed still open"])
def test_live_ends_in_silence_when_a_real_reader_leaves(live, is_piped):
    command = [sys.executable, "-m", "colidx", *(live[:-1] if is_piped else live)]
    with subprocess.Popen(command, bufsize=0, stdin=PIPE, stdout=PIPE, stderr=PIPE) as process:
        if is_piped:
            process.stdin.write(Path(live[-1]).read_bytes())
        assert process.stdout.readline().startswith(b"time,level")
        process.stdout.close()
        status = process.wait(timeout=60)
        assert process.stderr.read() == b""
    assert status == (-signal.SIGPIPE if hasattr(signal, "SIGPIPE") else CLOSED_PIPE)
