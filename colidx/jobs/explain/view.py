"""One line's explanation on the terminal."""

from colidx.analysis.provenance import Summary
from colidx.display.console import heading, say, title

RESULTS = {"added": "is added", "kept": "stays in", "deleted": "is deleted", None: "stays out"}
INDENT = " " * 8


def show(summary: Summary, headline: str | None) -> None:
    ticker, name = summary["security_id"], summary["security_name"]
    title(f"{summary['name']}: {summary['kind']} of {summary['effective_date']}", summary, headline)
    if summary["status"] != "final":
        say(f"Status: {summary['status']}, as the data has not reached the pricing date.")
    print()
    named = ticker if name == ticker else f"{ticker} ({name})"
    say(f"{named} {RESULTS[summary['change']]}: {summary['reason']}.")
    if others := summary["other_lines"]:
        states = (f"{other} is {'in' if held else 'out'}" for other, held in others.items())
        say(f"Of its company's other lines, {' and '.join(states)}.")
    if summary["universe"]:
        print()
        say(summary["universe"]["text"])
    _screens(summary)
    for name, parts in (("Rank", ["rank"]), ("Weight", ["weight", "cause"])):
        if texts := [summary[part]["text"] for part in parts if summary[part]]:
            heading(name)
            say(" ".join(texts), "  ", "  ")
    heading("What would change the result")
    say(summary["flip"]["text"], "  ", "  ")
    for way in summary["flip"]["ways"]:
        say(way["text"], "  - ", "    ")


def _screens(summary: Summary) -> None:
    if summary["screens"]:
        idle = ", which a reweighting does not apply" if summary["kind"] == "reweighting" else ""
        heading(f"Screens on {summary['reference_date']}{idle}")
    for screen in summary["screens"]:
        result = "n/a" if screen["exempt"] else "pass" if screen["passed"] else "FAIL"
        say(screen["text"], f"  {result:6}", INDENT)
        if needs := [need["text"] for need in screen["needs"]]:
            say(f"It needs {'; or '.join(needs)}.", INDENT, INDENT)
