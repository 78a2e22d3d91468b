"""The peers' own environment, and what everything runs on."""

import os
import platform
import sys
from importlib.metadata import distributions, version

from benchmarks.places import HERE, PEERS
from benchmarks.timing import Job, run

PEER_PYTHON = PEERS / "bin" / "python"


def install_peers() -> None:
    """Once for each set of pins. pip byte-compiles what it installs."""
    pins, stamp = HERE / "peers.txt", PEERS / "installed.txt"
    if stamp.is_file() and stamp.read_text() == pins.read_text():
        return
    print(f"Installing the peers in {PEERS} ...", file=sys.stderr)
    run(Job("venv", [sys.executable, "-m", "venv", PEERS]))
    run(Job("pip", [PEER_PYTHON, "-m", "pip", "install", "--compile", "--requirement", pins]))
    stamp.write_text(pins.read_text())


def machine() -> str:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    system = f"{platform.system()} {platform.machine()}"
    return f"{cores} cores, {system}, load {os.getloadavg()[0]:.1f} at the start"


def our_versions() -> str:
    ours = ", ".join(f"{name} {version(name)}" for name in ("colidx", "polars", "numpy"))
    return f"Python {platform.python_version()}, {ours}"


def peer_versions(peers: list[str]) -> str:
    folders = [str(folder) for folder in PEERS.glob("lib/python*/site-packages")]
    installed = {found.name: found.version for found in distributions(path=folders)}
    return ", ".join(f"{name} {installed[name]}" for name in (*peers, "pandas", "numba"))
