"""A market of four lines, for the tests of Spanish and of spreadsheets.

Float caps, in trillions: A 60, B 25, C 10, D 5. A is held to 40%, which would put B at 37.5%, so it
stays under the limit, with C at 15% and D at 7.5%.
"""

from pathlib import Path

from tests.toy import Toy, define

REVIEW = "2022-06-17"
WEIGHTS = {"A": 0.4, "B": 0.375, "C": 0.15, "D": 0.075}
NAMES = {"A": "Bolívar; S.A.", "B": "=1+1", "C": "007", "D": "{=A1}"}


def small_market():
    """Writes it in the working folder, and returns the flags that name it."""
    toy = Toy(first="2022-02-21", last="2022-06-21")
    toy.line("A", price=1000, shares=120e9, free_float=0.5)
    toy.line("B", price=2000, shares=100e9, free_float=0.125)
    toy.line("C", price=1.25, shares=8e12)
    toy.line("D", price=250, shares=20e9).price("D", "2022-02-21", 500, until="2022-03-31")
    for row in toy.rows["securities"]:
        row["name"] = NAMES[row["security_id"]]
    toy.write(Path("data"))
    rules = """
        name: Toy index
        weighting: {by: float_cap}
        capping: {per: line, max: 40%}
    """
    return ["--index", define(Path(), rules), "--data", "data"]


def files_in(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in paths}
