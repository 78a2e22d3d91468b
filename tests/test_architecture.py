"""The shape of the package, as docs/architecture.md describes it."""

import ast
import re
from pathlib import Path

import pytest

import colidx
from colidx.shipped import CONFIGS
from tests.conftest import ROOT

# A module imports only from its own layer and those before it.
LAYERS = (
    (
        "version",
        "errors",
        "arrays",
        "threads",
        "shipped",
        "decoding",
        "plurals",
        "text",
        "language",
        "spanish",
        "scales",
        "arguments",
    ),
    ("findings", "vocabulary"),
    *((name,) for name in ("definition", "tables", "market", "measures", "review", "history")),
    *((name,) for name in ("analysis", "vendors", "storage", "display", "jobs")),
    ("api", "__init__"),
    ("cli", "__main__"),
)
LAYER = {name: number for number, names in enumerate(LAYERS) for name in names}
DECLARING = ("colidx/vocabulary", "colidx/definition/limits.py")
WRITES = {"print", "mkdir", "unlink", "rmdir", "rmtree", "touch", "symlink_to", "write"}
WRITES |= {"write_text", "write_bytes", "write_parquet", "write_excel", "sink_parquet", "sink_csv"}
READS = {"open", "glob", "rglob", "iterdir", "exists", "is_file", "is_dir", "stat"}
READS |= {"read_text", "read_bytes", "read_csv", "read_parquet", "scan_csv", "scan_parquet"}
READS |= {"load_folder", "read_table", "read_grids", "read_stored"}
MODULES = [
    (path.relative_to(ROOT), ast.parse(path.read_text("utf-8")))
    for path in sorted((ROOT / "colidx").rglob("*.py"))
]


def layer_of(path):
    return LAYER[path.parts[1].removesuffix(".py")]


def imported(tree, for_annotations=True):
    guards = (n for n in tree.body if isinstance(n, ast.If) and not for_annotations)
    skipped = {node for guard in guards for node in ast.walk(guard)}
    for node in ast.walk(tree):
        if node in skipped:
            continue
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def calls(names, is_within):
    return [
        f"{path}:{node.lineno}"
        for path, tree in MODULES
        if is_within(path)
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in names
    ]


def test_imports_point_up_the_layers():
    """A declaration may name the types that the engine will hand it."""
    wrong = [
        f"{path} imports {name}"
        for path, tree in MODULES
        for name in imported(tree, for_annotations=not any(map(path.is_relative_to, DECLARING)))
        if name.startswith("colidx.") and LAYER[name.split(".")[1]] > layer_of(path)
    ]
    assert wrong == []


def test_no_job_imports_another():
    """The modules that lie directly in jobs/ are shared, and so import no job either."""
    jobs = {path.parts[2] for path, _ in MODULES if path.parts[1] == "jobs" and len(path.parts) > 3}
    wrong = [
        f"{path} imports {name}"
        for path, tree in MODULES
        if path.parts[1] == "jobs"
        for name in imported(tree)
        if name.startswith("colidx.jobs.") and name.split(".")[2] in jobs - {path.parts[2]}
    ]
    assert wrong == []
    assert [job for job in jobs if not (ROOT / "colidx" / "jobs" / job / "job.py").exists()] == []


def test_the_command_line_reaches_the_engine_only_through_jobs():
    engine = range(LAYER["tables"], LAYER["storage"] + 1)
    wrong = [
        f"{path} imports {name}"
        for path, tree in MODULES
        if path.parts[1] == "cli"
        for name in imported(tree)
        if name.startswith("colidx.") and LAYER[name.split(".")[1]] in engine
    ]
    assert wrong == []


def test_the_engine_neither_prints_nor_writes():
    assert calls(WRITES, lambda path: layer_of(path) < LAYER["storage"]) == []


@pytest.mark.parametrize("stage", ["eligibility", "selection", "weighting", "shares"])
def test_a_stage_of_the_review_is_polars(stage):
    tree = dict(MODULES)[Path("colidx", "review", f"{stage}.py")]
    assert [name for name in imported(tree) if name.startswith(("numpy", "colidx.arrays"))] == []


def test_the_market_touches_no_files():
    assert calls(READS | WRITES, lambda path: path.parts[1] == "market") == []


def test_only_help_texts_name_an_index():
    any_index = "|".join(path.stem for path in CONFIGS.glob("*.yaml"))
    naming = [
        f"{path} names {index}"
        for path, tree in MODULES
        if path.parts[1] not in ("cli", "vendors")
        for index in re.findall(rf"\b(?:{any_index})\b", ast.unparse(tree))
    ]
    assert naming == []


def test_the_python_interface_is_small():
    assert dir(colidx) == [
        "Backtest",
        "ColidxError",
        "Rebalance",
        "__version__",
        "backtest",
        "compare",
        "preview",
        "rebalance",
        "trades",
    ]
