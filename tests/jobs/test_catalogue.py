"""`list`, `show` and `calendar`, and the definition that `init` writes."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from colidx.definition.load import load_definition
from tests.toy import define


@pytest.mark.parametrize(
    ("rules", "unknown"),
    [
        ("", "last"),
        ("selection: {count: 2}", "last"),
        ("selection: {count: 2, order: ascending}", "skip"),
        ("selection: {count: 2, unknown: skip}", "skip"),
        ("selection: {count: 2, order: ascending, unknown: last}", "last"),
    ],
)
def test_show_states_what_an_unknown_figure_does_and_keeps_the_hash(cli, tmp_path, rules, unknown):
    index = define(tmp_path, rules)
    shown = cli("show", index).out
    assert yaml.safe_load(shown)["selection"]["unknown"] == unknown
    assert json.loads(cli("show", index, "--json").out)["selection"]["unknown"] == unknown
    (tmp_path / "shown.yaml").write_text(shown, encoding="utf-8")
    assert load_definition(tmp_path / "shown.yaml").digest == load_definition(index).digest


def test_the_starter_states_unknown_as_it_would_be_if_left_out(cli):
    assert cli("init").status == 0
    starter = Path("configs/my-index.yaml")
    rules = yaml.safe_load(starter.read_text(encoding="utf-8"))
    assert rules["selection"].pop("unknown") == "last"
    Path("unstated.yaml").write_text(yaml.dump(rules), encoding="utf-8")
    assert load_definition("unstated.yaml").digest == load_definition(starter).digest


def test_list_warns_of_a_definition_that_does_not_load_and_gives_the_rest(cli):
    Path("configs").mkdir()
    Path("configs/broken.yaml").write_text("id: broken\nreviews: 3\n", encoding="utf-8")
    listed = cli("list")
    assert listed.status == 0 and "ftse-col20" in listed.out and "broken" not in listed.out
    assert listed.err.startswith("warning: broken does not load. ")


def test_a_long_calendar_is_not_cut_and_an_empty_one_says_so(cli):
    twenty_years = cli("calendar", "ftse-col20", "--from", "2003-01", "--to", "2022-12")
    assert twenty_years.out.count("reconstitution") == 20 * 4
    assert "No review" in cli("calendar", "ftse-col20", "--from", "2022-04", "--to", "2022-05").out


@pytest.mark.parametrize("arguments", [["list"], ["show", "ftse-col20"]])
def test_list_and_show_do_not_wait_for_polars(arguments):
    program = (
        "import sys, colidx.cli\n"
        f"try: colidx.cli.main({arguments})\n"
        "finally: print('polars' in sys.modules)"
    )
    shown = subprocess.check_output([sys.executable, "-c", program], encoding="utf-8")
    assert "ftse-col20" in shown and shown.endswith("False\n")
