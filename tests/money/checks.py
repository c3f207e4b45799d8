"""Hold the ledger and the shard to the oracle. Each check yields a sentence for each fault."""

from collections import Counter
from fractions import Fraction

from tests.money.oracle import contract_in, holder_of


def differences(what, found, expected):
    for key in sorted({*found, *expected}):
        if found.get(key, 0) != expected.get(key, 0):
            symbol, (member, account) = key
            yield (
                f"{member} {account} {what} {found.get(key, 0)} in {symbol}, "
                f"not {expected.get(key, 0)}"
            )


def exercise(oracle, exchange):
    """Whoever is assigned, exercise must fit the surviving trades and the deciding price."""
    for symbol in sorted({one.symbol for one in oracle.trades + oracle.exercised}):
        if oracle.instruments[symbol].kind != "option":
            continue
        done, ended, bought, sold = Counter(), Counter(), Counter(), Counter()
        for sums, found in ((done, oracle.exercised), (ended, oracle.abandoned)):
            for one in found:
                sums[symbol, one.holder] += one.lots * (one.symbol == symbol)
        for one in oracle.trades:
            (bought if one.lots > 0 else sold)[symbol, one.holder] += one.lots * (
                one.symbol == symbol
            )
        yield from _as_asked(oracle, symbol, "abandoned", oracle.renounced, ended, bought, sold)
        is_physical = not oracle.is_in_cash(symbol)
        if is_physical and oracle.is_closed(symbol) and oracle.value_at_expiry(symbol):
            bought.update(sold)
            bought.subtract(ended)
            yield from differences("has exercised", done, bought)
        else:
            yield from _as_asked(oracle, symbol, "exercised", oracle.asked, done, bought, sold)


def _as_asked(oracle, symbol, what, requests, done, bought, sold):
    asked = Counter({key: lots for key, lots in requests.items() if key[0] == symbol})
    if done.total() or (+done).total() > asked.total():
        yield f"{symbol} is {what} {dict(done)} after requests for {asked.total()}"
    for key in {*done, *asked}:
        least, most = sold[key], bought[key]
        if symbol not in oracle.disturbed:
            least, most = least + asked[key], min(most, asked[key])
        if not least <= done[key] <= most:
            yield f"{key} has {what} {done[key]}, which is not from {least} to {most}"


def positions(oracle, exchange):
    booked = {
        (row.instrument, (row.member, row.account)): (row.long, row.short)
        for row in exchange.rows("positions")
        if row.long or row.short
    }
    held = {
        (held.instrument, holder_of(held)): (held.long, held.short)
        for held in exchange.engine.shard.positions.all_holdings()
    }
    yield from differences("is booked", booked, held)
    nets = {key: long - short for key, (long, short) in booked.items()}
    yield from differences("holds", nets, oracle.nets())
    for (symbol, holder), lots in booked.items():
        if min(lots) < 0 or oracle.is_closed(symbol):
            yield f"{holder} is left with {lots} in {symbol}"


def prices_and_margins(oracle, exchange):
    priced = {(row.instrument, row.day) for row in exchange.rows("prices") if row.kind == "daily"}
    margined = {
        (row.contract, row.trading_day, (row.member, row.account))
        for row in exchange.rows("margins")
    }
    for symbol, holder in oracle.nets(settled_only=True):
        contract = oracle.venue.contracts[contract_in(symbol)]
        day = oracle.settled[contract.code]
        if (symbol, day) not in priced:
            yield f"{symbol} is held, and has no price for {day}"
        future = oracle.head_of(symbol).code
        # Where an option's day ends before its future's, the margin of both comes with the later.
        if oracle.settled.get(future) == day and (future, day, holder) not in margined:
            yield f"{holder} holds {symbol}, and has no margin for {day}"


def operators_prices(oracle, exchange):
    for (symbol, day), price in oracle.overrides.items():
        if oracle.daily[symbol][day] != price:
            yield f"the override of {symbol} on {day} does not stand"
    for symbol, price in oracle.final_words.items():
        if price and symbol in oracle.instruments and oracle.finals.get(symbol) != price:
            yield f"the final price of {symbol} is not the operator's"


def adjustments(oracle, exchange):
    """The makers' position adjustment closes lots that a maker has traded, and opens none."""
    left = Counter()
    left.subtract(oracle.adjusted)
    for one in (one for one in oracle.trades if one.price is not None):
        left[one.member, "bought" if one.lots > 0 else "sold", one.symbol] += abs(one.lots)
    for (member, side, symbol), lots in (-left).items():
        yield f"adjustment has closed {lots} more lots of {symbol} than {member} has {side}"


def evidence(oracle, exchange):
    for row in exchange.rows("prices"):
        if oracle.struck_out.intersection(row.detail["trades"]) and row.kind != "intraday":
            yield f"the {row.kind} price of {row.instrument} on {row.day} cites a struck-out trade"


def minis(oracle, exchange):
    for symbol, prices in list(oracle.daily.items()):
        code = contract_in(symbol)
        if large := oracle.venue.contracts[code].follows:
            for day, price in prices.items():
                expected = oracle.daily[symbol.replace(code, large)].get(day, price)
                is_waiting = symbol in oracle.expired and (
                    day > oracle.instruments[symbol].last_trading_day
                )
                if price != expected and (symbol, day) not in oracle.overrides and not is_waiting:
                    yield f"{symbol} settles at {float(price)} on {day}, not {float(expected)}"


def money(oracle, exchange):
    paid = Counter()
    for row in exchange.rows("entries"):
        if row.member and row.instrument and row.kind not in ("fee", "delivery"):
            paid[row.instrument, (row.member, row.account)] += Fraction(row.amount)
    paid, owed = (
        {key: amount for key, amount in sums.items() if not oracle.is_marked_intraday(key[0])}
        for sums in (paid, oracle.owed())
    )
    yield from differences("has been paid", paid, owed)


def deliveries(oracle, exchange):
    """Until the last seller has tendered, only part of a month is delivered."""
    delivered, traded, bonds = Counter(), Counter(), Counter()
    for row in exchange.rows("allotments"):
        delivered[row.instrument, (row.member, row.account)] += row.lots
        bonds[row.bond, row.sequence] += row.lots
        price = Fraction(row.price, 10 ** oracle.instruments[row.instrument].decimals)
        if price != oracle.finals[row.instrument]:
            yield f"{row.instrument} is delivered at {float(price)}, which is not its final price"
    if any(bonds.values()):
        yield f"the bonds received and delivered differ by {dict(bonds)}"
    for symbol, due in exchange.engine.shard.expiries.obligations.items():
        for held in due.holdings if symbol in oracle.delivered else ():
            delivered[symbol, holder_of(held)] += held.long - held.short
    for one in oracle.surviving():
        traded[one.symbol, one.holder] += one.lots * (one.symbol in oracle.delivered)
    yield from differences("takes delivery of", delivered, traded)


CHECKS = (
    exercise, positions, prices_and_margins, operators_prices, minis, money, deliveries, evidence,
    adjustments,
)  # fmt: skip
