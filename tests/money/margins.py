"""Work out each account's margin by itself, from the oracle's positions and published prices."""

from collections import Counter, defaultdict
from datetime import date
from fractions import Fraction
from math import ceil

from tests.money.oracle import account_named

# Each scenario's move in ranges, and its weight, in the order that an option's results come in.
_MOVES = [(Fraction(thirds, 3), 1) for thirds in (0, 1, -1, 2, -2, 3, -3) for _ in range(2)]
_MOVES += [(2, Fraction(35, 100)), (-2, Fraction(35, 100))]


def margins(game):
    """Margin is for the positions as they were at the last daily or intraday price."""
    oracle = game.oracle
    if len(days := {oracle.settled.get(code, date.min) for code in game.scene.contracts}) > 1:
        return
    if game.is_just_marked:
        day, when = date.max, "intraday"
    elif oracle.margined_early <= (day := days.pop()):
        when = "daily"
    else:
        return
    shown, expected = _shown(game), _margins(game, day)
    game.reached[f"{when} margin"] += bool(expected)
    for holder in sorted({*shown, *expected}):
        if shown[holder] != expected[holder]:
            yield f"{holder} has a {when} margin of {shown[holder]}, not {expected[holder]}"


def ported_margins(game):
    for holder, amount in _shown(game).items():
        if amount and game.defaults.is_ported(holder):
            yield f"{holder} has been ported, and is left with a margin of {amount}"


def calls(game):
    """While every contract has settled the same day, a call is margin that money does not cover."""
    if len(set(game.oracle.settled.values())) > 1:
        return
    cover, tracked = Counter(), set()
    for row in game.exchange.rows("entries"):
        cover[row.member, row.account] += Fraction(row.amount)
        tracked |= {row.member} if row.kind == "collateral" and row.member else set()
    cover.subtract(_shown(game))
    short = {member for (member, _), amount in cover.items() if amount < 0} & tracked
    if short != game.exchange.called:
        yield f"{sorted(game.exchange.called)} are under a call, and {sorted(short)} should be"


def _shown(game):
    shown = Counter()
    for row in game.exchange.report("margin"):
        holder = row["member"], account_named(row["account"], row["customer"])
        shown[holder] += Fraction(row["margin"])
    return shown


def _margins(game, day):
    oracle = game.oracle

    def has_ended(symbol):
        return oracle.is_closed(symbol) and oracle.instruments[symbol].last_trading_day <= day

    portfolios, owed = defaultdict(Counter), Counter()
    for one in oracle.surviving():
        if one.day <= day and not has_ended(one.symbol):
            portfolios[one.holder, oracle.head_of(one.symbol).code][one.symbol] += one.lots
    for (holder, head), nets in portfolios.items():
        owed[holder] += _portfolio(oracle, oracle.venue.contracts[head], nets, day)
    for (symbol, holder), lots in oracle.awaiting_delivery().items():
        if has_ended(symbol):
            each = Fraction(oracle.head_of(symbol).margin.price_range)
            owed[game.defaults.payer_of(holder)] += lots * each
    return owed


def _portfolio(oracle, head, nets, day):
    """A mini is just a fraction of a large lot, so the two offset each other in full."""
    gains, deltas, least, value = [0] * len(_MOVES), Counter(), 0, 0
    rules = head.margin
    for symbol, lots in ((symbol, lots) for symbol, lots in nets.items() if lots):
        instrument = oracle.instruments[symbol]
        size = lots * oracle.unit(symbol) / Fraction(head.multiplier)
        if instrument.kind == "future":
            own = [size * move * Fraction(rules.price_range) for move, _ in _MOVES]
            deltas[instrument.month] += size
        else:
            prices = oracle.risks[symbol]
            found = prices[max(one for one in prices if one <= day)]
            unit = lots * oracle.unit(symbol) / 10**instrument.decimals
            own = [unit * change / 1_000 for change in found.scenarios or [0] * len(_MOVES)]
            deltas[instrument.month] += size * found.delta / 10_000
            least += max(0, -lots) * Fraction(rules.short_option_minimum)
            value += unit * found.price
        gains = [a + b for a, b in zip(gains, own, strict=True)]
    loss = max(0, *(-gain * weight for gain, (_, weight) in zip(gains, _MOVES, strict=True)))
    spreads = min((+deltas).total(), (-deltas).total())
    return max(0, ceil(max(loss + spreads * Fraction(rules.spread_charge), least) - value))


MARGIN_CHECKS = (margins, ported_margins, calls)
