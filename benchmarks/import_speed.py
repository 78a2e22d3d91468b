"""Time `colidx import` of a folder of downloads against a bare `import polars`.

Usage: python benchmarks/import_speed.py FOLDER
"""

import subprocess
import sys
import tempfile
import time
from statistics import median

ROUNDS = 7
TARGET = 10


def seconds(*arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True)
    return time.perf_counter() - start


def main(downloads: str) -> None:
    floors, imports = [], []
    for _ in range(ROUNDS):  # in turns, so that a busy moment slows both
        floors.append(seconds("-c", "import polars"))
        with tempfile.TemporaryDirectory() as scratch:
            data = f"{scratch}/data"
            imports.append(seconds("-m", "colidx", "import", downloads, "--data", data, "--quiet"))
    print(f"import polars  {median(floors):.2f} s")
    print(f"colidx import  {median(imports):.2f} s")
    print(f"ratio          {median(imports) / median(floors):.1f} (target: under {TARGET})")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
