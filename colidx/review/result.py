"""A finished review: its sheet, and what the replay and the reports read off it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import polars as pl

from colidx.arrays import Floats, Mask, divide
from colidx.definition.selection import Step
from colidx.findings.finding import Finding
from colidx.review.bars import bars
from colidx.review.basket import Basket
from colidx.review.counts import child_shares, counted_on
from colidx.review.eligibility import screens_in_force
from colidx.review.limits import Rule
from colidx.review.measuring import add_figures, ranking_figures
from colidx.review.ranking import ranking_figure
from colidx.review.schedule import Scheduled
from colidx.review.selection import list_reserve, rank, steps_of
from colidx.review.sheet import Figure, Sheet, company_count, evaluate
from colidx.review.snapshot import Snapshot
from colidx.review.verdicts import Verdicts
from colidx.text import Text

FIXED_BY = (Text("override"), Text("frozen"), Text("spin-off"))


class Review:
    def __init__(
        self,
        scheduled: Scheduled,
        snapshot: Snapshot,
        sheet: Sheet,
        findings: list[Finding],
        limits: Sequence[Rule],
    ) -> None:
        self.limits = limits  # their arrays have an item for each line that was weighed
        self.scheduled, self.snapshot, self.findings = scheduled, snapshot, findings
        self.terms, self.rules, self.on = snapshot.terms, snapshot.rules, snapshot.on
        self.market, self.listing = snapshot.market, snapshot.listing
        self.reweighting = self.terms.additions is not None
        self.is_tested = not self.terms.lacking  # else the data is too short, and the members stay
        self._staged = sheet
        self._arrays: dict[str, np.ndarray] = {}
        self.basket = self._basket()  # on the pricing date

    @property
    def kind(self) -> str:
        """As scheduled; but with nobody to keep, a reweighting has to choose afresh."""
        return self.scheduled.cycle.kind if self.reweighting else "reconstitution"

    @cached_property
    def sheet(self) -> Sheet:
        """With the columns that only a report needs."""
        figures = [*map(Figure, self.rules.measures()), *ranking_figures(self.rules)]
        sheet = rank(add_figures(self._staged, self.snapshot, figures), self.rules)
        return sheet if "_reserve" in sheet else list_reserve(sheet, self.rules).sheet

    def __getitem__(self, column: str) -> np.ndarray:
        """A column as an array by line. An empty cell is NaN, or 0 for a rank, or None."""
        if column not in self._arrays:
            series = (self._staged if column in self._staged else self.sheet)[column]
            series = series.fill_null(0) if column in ("rank", "_reserve") else series
            self._arrays[column] = series.to_numpy()
        return self._arrays[column]

    def where(self, condition: pl.Expr) -> Mask:
        return evaluate(self.sheet, condition).to_numpy()

    def companies(self, lines: Mask) -> int:
        return company_count(self._staged, pl.Series(lines))

    def ranking_figure(self, lines: Mask) -> Floats:
        return ranking_figure(self.sheet, pl.Series(lines), self.rules).to_numpy()

    @cached_property
    def verdicts(self) -> Verdicts:
        return Verdicts(self._staged, screens_in_force(self._staged, self.rules), self.rules)

    @cached_property
    def barred(self) -> dict[int, Text]:
        """The lines that it could not take, whatever their figures, and why."""
        return bars(self.snapshot, self["_in_scope"])[0]

    def limited_by(self, line: int) -> str | None:
        """The cell of that column, in words that a report can translate."""
        if (cell := self["limited_by"][line]) is None:
            return None
        labels = (*FIXED_BY, *self.labels_of_limits())
        return next((label for label in labels if label == cell), str(cell))

    def labels_of_limits(self) -> list[str]:
        return [rule.label for rule in self.limits]

    @cached_property
    def decisions(self) -> list[tuple[Step | str, Mask]]:
        """The lines that each step took or trimmed. Some are frozen, override or phase_out."""
        steps = steps_of(self.terms)
        named = (name.partition(":") for name in self._staged.columns)
        return [
            (steps[int(by)] if by.isdecimal() else by, self[f"_by:{by}"])
            for prefix, _, by in named
            if prefix == "_by" and self[f"_by:{by}"].any()
        ]

    def _basket(self) -> Basket:
        sheet, snapshot, basket = self._staged, self.snapshot, Basket.empty(self.market.size)
        basket.held = self["weight"] > 0
        self.market.require_rates(basket.held, self.on.pricing, self.rules.currency)
        basket.shares, basket.band, basket.float_factor, basket.capping_factor = (
            sheet[name].to_numpy(writable=True)
            for name in ("_shares", "_band", "_float", "_factor")
        )
        basket.entry_factor, basket.eligible = sheet["_unbound"][0], self["eligible"]
        if self.rules.capping or sheet["_fixed"].null_count() < sheet.height:
            basket.limited = sheet["limited_by"].is_not_null().to_numpy(writable=True)
        basket.counted_on[:] = counted_on(snapshot).toordinal()
        if self.rules.weighting.by.is_company_cap:
            siblings = self.listing.with_siblings(basket.held) & snapshot.in_company_totals
            basket.carried = siblings & ~basket.held
        if "_parent_weight" in sheet:
            basket.constraint_factor = divide(self["weight"], self["_parent_weight"])
            stand_ins = enumerate(sheet["_stand_in"])
            basket.stands_for = {line: stand_in for line, stand_in in stand_ins if stand_in >= 0}
        if "_by:phase_out" in sheet:
            basket.phasing_out = self["_by:phase_out"] & basket.held
        if "_spun_off" in sheet:
            basket.spun_off = self["_fixed_by"] == "spin-off"
        if "_reserve" in sheet:
            basket.reserve = self["_reserve"] > 0
        for spin_off in snapshot.children:
            if basket.held[spin_off.line]:
                ratio = child_shares(snapshot, spin_off, self.on.pricing)
                entitlement = basket.entitlement(spin_off.line, ratio)
                basket.spin_off(spin_off.other, spin_off.line, entitlement, spin_off.day)
        return basket
