"""Past each limit on a definition comes a quick refusal, under a cap on memory and time."""

import json
import subprocess
import sys

import pytest

from tests.toy import QUARTERLY

ALIASES = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)
NESTED_ALIASES = "a0: &a0 x\n" + "".join(f"a{n}: &a{n} [[*a{n - 1}]]\n" for n in range(1, 2000))
AMENDMENTS = "".join(f"  - {{from: {1900 + n}-01-01}}\n" for n in range(101))
TINY_STEPS = "eligibility: [{measure: price, min: 1001, relax: {step: 1, until_companies: 9}}]"
CASES = {
    "size": ({"a": "# padding\n" * 100_001}, "limit of 1,000,000 bytes"),
    "nesting": ({"a": "id: " + "[" * 20 + "]" * 20}, "nesting is over the limit of 20"),
    "endless nesting": ({"a": "id: " + "[" * 400_000}, "nesting"),
    "aliases": ({"a": ALIASES}, "limit of 50,000 values"),
    "nesting by aliases": ({"a": NESTED_ALIASES}, "nesting is over the limit of 20"),
    "an alias inside itself": ({"a": "id: &a [*a]"}, "has no anchor"),
    "amendments": ({"a": f"{QUARTERLY}amendments:\n{AMENDMENTS}"}, "limit of 100"),
    "steps of a relaxing screen": ({"a": QUARTERLY + TINY_STEPS}, "over 1,000 steps"),
    "extends in a cycle": ({"a": "extends: b", "b": "extends: a"}, "a.yaml -> b.yaml -> a.yaml"),
    "extends itself": ({"a": "extends: a"}, "cycle"),
    "extends in a chain": (
        {"a" * n: f"extends: {'a' * (n + 1)}" for n in range(1, 14)},
        "limit of 10",
    ),
    "parents in a cycle": (
        {name: f"{QUARTERLY}universe: {{index: {other}}}" for name, other in ("ab", "ba")},
        "parent indices form a cycle",
    ),
    "parents in a chain": (
        {"a" * n: f"{QUARTERLY}universe: {{index: {'a' * (n + 1)}}}" for n in range(1, 14)},
        "chain of parent indices is over the limit of 10",
    ),
}
SHOW_UNDER_CAP = """
import contextlib, io, json, pathlib, sys

if sys.platform != "win32":
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (500_000_000, 500_000_000))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from colidx.cli import main

for folder in pathlib.Path.cwd().iterdir():
    with contextlib.chdir(folder), contextlib.redirect_stderr(io.StringIO()) as said:
        try:
            main(["show", "a.yaml"])
        except SystemExit as stop:
            pathlib.Path("ending").write_text(json.dumps([stop.code, said.getvalue()]))
"""


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    """A folder for each case, with how `show` ended there. One process tries them all."""
    root = tmp_path_factory.mktemp("limits")
    for case, (files, _) in CASES.items():
        (root / case).mkdir()
        for name, text in files.items():
            (root / case / f"{name}.yaml").write_text(text)
    subprocess.run([sys.executable, "-c", SHOW_UNDER_CAP], cwd=root, check=True, timeout=120)
    return root


@pytest.mark.parametrize("case", CASES)
def test_a_definition_past_a_limit_is_refused(shown, case):
    status, said = json.loads((shown / case / "ending").read_text())
    assert (status, said[:6]) == (1, "error:")
    assert CASES[case][1] in said
