"""Time colidx as a whole process, and print each figure beside its target.

A missed target is only reported. A job that fails, or levels that disagree, end the run
with status 1.
"""

import argparse
import io
import sys
from collections.abc import Callable

from benchmarks import against_peers, environment, everyday, scaling
from benchmarks.bench import Bench
from benchmarks.timing import PATIENCE, BenchmarkError

# Each function's docstring is its section's heading.
SECTIONS: dict[str, Callable[[Bench], None]] = {
    "small": against_peers.small,
    "large": against_peers.large,
    "real": everyday.real,
    "nine": everyday.shipped,
    "nights": everyday.catching_up,
    "preview": everyday.previewing,
    "sweep": everyday.sweeping,
    "weights": scaling.attribution,
    "lines": scaling.lines,
    "actions": scaling.actions,
    "files": scaling.files,
    "screens": scaling.screens,
    "tilt": scaling.tilt,
    "import": everyday.importing,
}


def main() -> None:
    options = _options()
    sections = options.sections or list(SECTIONS)
    with_peers = not options.without_peers and {"small", "large"} & set(sections)
    peers = [name for name in against_peers.SCRIPTS if with_peers and name not in options.without]
    bench = Bench(options.rounds, peers, options.verbose)

    print(environment.machine())
    print(environment.our_versions())
    if peers:
        environment.install_peers()
        print(environment.peer_versions(peers))
    for name in sections:
        print(f"\n{name}: {SECTIONS[name].__doc__}")
        SECTIONS[name](bench)
    print(f"\nTargets met: {sum(bench.verdicts)} of {len(bench.verdicts)}.")


def _options() -> argparse.Namespace:
    listed = (f"  {name:<9}{section.__doc__}" for name, section in SECTIONS.items())
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="\n".join(["sections:", *listed]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help="default: all of them")
    add("--without-peers", action="store_true", help="neither install nor run any peer")
    add("--without", action="append", default=[], choices=against_peers.SCRIPTS, help="skip a peer")
    add("--rounds", type=int, default=5, help=f"runs of a job (5), or as many as pass {PATIENCE} s")
    add("--verbose", action="store_true", help="print the command of each job")
    options = parser.parse_intermixed_args()
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"no section is named {unknown[0]}; choose from {', '.join(SECTIONS)}")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    return options


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)  # a long run shows its figures through a pipe
    try:
        main()
    except BenchmarkError as error:
        sys.exit(f"error: {error}")
