from argparse import ArgumentParser
from pathlib import Path

from .files import write
from .simulation import simulate

SAMPLE = Path(__file__).parent.parent / "sample"

if __name__ == "__main__":
    parser = ArgumentParser("python -m data.generator", description="Write the sample market.")
    parser.add_argument("folder", nargs="?", type=Path, default=SAMPLE, help="default: data/sample")
    write(simulate(), parser.parse_args().folder)
