"""Exits that are on file for days after the data, in a basket that takes effect after them."""

from itertools import groupby

from colidx.history.book import Book, Morning
from colidx.history.corporate_actions import apply_batch
from colidx.history.membership import settle_membership
from colidx.market.actions import Action, in_batches


def apply_coming_exits(morning: Morning, book: Book, exits: list[Action]) -> None:
    """`morning` is the one after the data's last day, whose prices and shares stand for theirs."""
    for day, of_a_day in groupby(exits, lambda action: action.day):
        trial = Book(book.basket)  # its removals have not happened, so no other index hears of them
        for batch in in_batches(_in_todays_shares(morning, action) for action in of_a_day):
            apply_batch(morning, trial, batch, morning.prices)
        settle_membership(morning, trial)
        book.changes += [change._replace(day=day) for change in trial.changes]
        book.findings += trial.findings


def _in_todays_shares(morning: Morning, action: Action) -> Action:
    if action.other < 0:
        return action
    splits = morning.market.counts.split.since(morning.eve, action.day)
    return action._replace(ratio=action.ratio * float(splits[action.line] / splits[action.other]))
