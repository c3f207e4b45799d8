"""Every account is paid what its surviving trades are worth, whatever has happened to them."""

from collections import Counter
from functools import cache

import pytest

from tests.money.generator import played
from tests.money.scenes import SCENES
from zaraba.clearing import mark_to_market

SEEDS = range(len(SCENES))
ACTIONS = {
    "new", "reference", "base", "halt", "resume", "suspend", "reinstate", "limit", "lead",
    "holiday", "hours", "intraday", "final", "override daily", "override closing", "override final",
    "collateral", "invalidate", "challenge", "review", "uphold", "correct", "block", "give_up",
    "accept", "decline", "offset", "exercise", "link", "swap", "tender", "deliver", "venue",
    "waive_breaker", "restart", "revise", "cancel", "quote", "credit", "position_limit",
    "open_account", "close_account", "auto_offset", "abandon", "port", "transfer",
}  # fmt: skip
OUTCOMES = {
    "outright trade", "strategy trade", "block trade", "give_up move", "block_take_up move",
    "assignment move", "expiry move", "adjustment move", "TradingDayMoved", "PositionsCorrected",
    "suspended", "margin call", "at the position limit", "closed the account", "has no account",
    "auto_offset move", "abandonment move", "port move", "transfer move", "new past a limit",
    "block past a limit", "accept past a limit", "daily margin", "intraday margin", "delivery paid",
}  # fmt: skip

game_of = cache(played)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_ledger_agrees_with_the_surviving_trades(seed):
    game = game_of(seed)
    assert not game.fault, f"{game.fault.text}\nRun python -m tests.money --first {seed} --seeds 1"


def test_the_seeds_carry_out_every_action_and_meet_every_bar():
    reached = sum((game_of(seed).reached for seed in SEEDS), Counter())
    assert (ACTIONS | OUTCOMES) - set(reached) == set()


def test_a_ledger_that_balances_but_books_the_wrong_price_is_caught(monkeypatch):
    traded = mark_to_market._traded

    def a_unit_dearer(*arguments):
        return [(*row[:2], row[2] + 1, *row[3:]) for row in traded(*arguments)]

    monkeypatch.setattr(mark_to_market, "_traded", a_unit_dearer)
    assert played(SEEDS[0]).fault.kind == "money"
