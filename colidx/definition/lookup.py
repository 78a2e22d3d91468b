"""Finding a definition's file from its id."""

import os
from collections.abc import Iterator
from pathlib import Path

from colidx.definition.tree import read_tree
from colidx.errors import ColidxError, Problem, suggest
from colidx.shipped import CONFIGS
from colidx.text import Text

EXAMPLES = CONFIGS / "examples"  # they run when named, and only then
SUFFIXES = (".yaml", ".yml")


def folders() -> list[Path]:
    """COLIDX_CONFIGS, then ./configs, then the shipped definitions."""
    chosen = [Path(name) for name in os.environ.get("COLIDX_CONFIGS", "").split(os.pathsep) if name]
    for folder in chosen:
        if not folder.is_dir():
            message = Text("'{path}' is not a folder", path=folder)
            advice = Text("Point it at a folder of definitions, or unset it.")
            raise ColidxError(Problem("COLIDX_CONFIGS", message, advice))
    return [*chosen, *filter(Path.is_dir, [Path("configs")]), CONFIGS]


def known(*also: Path) -> dict[str, Path]:
    """Every index that can be named, by id. An earlier folder hides a later one."""
    found: dict[str, Path] = {}
    for folder in (*folders(), *filter(Path.is_dir, also)):
        for index, path in _in_folder(folder):
            found.setdefault(index, path)
    return dict(sorted(found.items()))


def nameable() -> list[str]:
    """The known ids, and those of the examples."""
    return list(dict.fromkeys([*known(), *sorted(path.stem for path in EXAMPLES.glob("*.yaml"))]))


def find(name: str, place: str = "", named_in: Path | None = None) -> Path:
    """The file of an id or a path. One that a definition names is first sought beside it."""
    beside = [named_in.parent] if named_in and not _is_shipped(named_in) else []
    if name.lower().endswith(SUFFIXES):
        path = (named_in.parent if named_in else Path()) / name
        if _is_file(path):
            return path
        message = Text("there is no file '{path}'", path=path)
        raise ColidxError(Problem(place, message, Text("Check the path.")))
    for folder in (*beside, *folders(), *filter(Path.is_dir, [EXAMPLES])):
        for path in _candidates(folder, name):
            # A file may extend the shipped definition that it hides.
            if not (named_in and path.samefile(named_in)):
                return path
    if not named_in and _is_file(Path(name)):
        return Path(name)
    if named_in and named_in.stem == name:
        return named_in
    message = Text("there is no index '{name}'", name=name)
    raise ColidxError(Problem(place, message, suggest(name, nameable())))


def _candidates(folder: Path, name: str) -> Iterator[Path]:
    yield from filter(_is_file, (folder / f"{name}{suffix}" for suffix in SUFFIXES))
    yield from (path for index, path in _in_folder(folder) if index.lower() == name.lower())


def _in_folder(folder: Path) -> Iterator[tuple[str, Path]]:
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in SUFFIXES and not path.name.startswith((".", "_")):
            try:
                stated = None if _is_shipped(path) else read_tree(path).get("id")
            except (ColidxError, OSError):
                stated = None  # the fault is reported if this index is run
            yield (str(stated) if isinstance(stated, str) else path.stem), path


def _is_shipped(path: Path) -> bool:
    return path.resolve().is_relative_to(CONFIGS)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name too long for the file system
        return False
