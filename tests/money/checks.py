"""Hold the ledger and the shard to the oracle. Each check yields a sentence for each fault."""

from collections import Counter
from fractions import Fraction

from tests.money.exchange import link_rows
from tests.money.oracle import contract_in, member_in, signed
from tests.money.scenes import CLEARED_BY
from zaraba.messages import events as e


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
        done, bought, sold = Counter(), Counter(), Counter()
        for one in oracle.exercised:
            done[symbol, one.holder] += one.lots * (one.symbol == symbol)
        for one in oracle.trades:
            (bought if one.lots > 0 else sold)[symbol, one.holder] += one.lots * (
                one.symbol == symbol
            )
        is_physical = not oracle.is_in_cash(symbol)
        if is_physical and oracle.is_closed(symbol) and oracle.value_at_expiry(symbol):
            bought.update(sold)
            yield from differences("has exercised", done, bought)
        else:
            yield from _early_exercise(oracle, symbol, done, bought, sold)


def _early_exercise(oracle, symbol, done, bought, sold):
    asked = Counter({key: lots for key, lots in oracle.asked.items() if key[0] == symbol})
    if done.total() or (+done).total() > asked.total():
        yield f"{symbol} is exercised {dict(done)} after requests for {asked.total()}"
    for key in {*done, *asked}:
        least, most = sold[key], bought[key]
        if symbol not in oracle.disturbed:
            least, most = least + asked[key], min(most, asked[key])
        if not least <= done[key] <= most:
            yield f"{key} has exercised {done[key]}, which is not from {least} to {most}"


def positions(oracle, exchange):
    booked = {
        (row.instrument, (row.member, row.account)): (row.long, row.short)
        for row in exchange.rows("positions")
        if row.long or row.short
    }
    held = {
        (held.instrument, (held.member, held.account)): (held.long, held.short)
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
        future = contract.underlying or contract.code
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


def calls(oracle, exchange):
    """While every contract has settled the same day, a call is margin that money does not cover."""
    if len(days := set(oracle.settled.values())) > 1:
        return
    cover, tracked = Counter(), set()
    for row in exchange.rows("entries"):
        cover[row.member, row.account] += Fraction(row.amount)
        tracked |= {row.member} if row.kind == "collateral" and row.member else set()
    for row in exchange.rows("margins"):
        cover[row.member, row.account] -= Fraction(row.amount) * (row.trading_day in days)
    short = {member for (member, _), amount in cover.items() if amount < 0} & tracked
    if short != exchange.called:
        yield f"{sorted(exchange.called)} are under a call, and {sorted(short)} should be"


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
        if row.member and row.instrument and row.kind != "fee":
            paid[row.instrument, (row.member, row.account)] += Fraction(row.amount)
    paid, owed = (
        {key: amount for key, amount in sums.items() if not oracle.is_marked_intraday(key[0])}
        for sums in (paid, oracle.owed())
    )
    yield from differences("has been paid", paid, owed)


def deliveries(oracle, exchange):
    delivered, traded = Counter(), Counter()
    for row in exchange.rows("deliveries"):
        delivered[row.instrument, (row.member, row.account)] += row.lots
        price = Fraction(row.price, 10 ** oracle.instruments[row.instrument].decimals)
        if price != oracle.finals[row.instrument]:
            yield f"{row.instrument} is delivered at {float(price)}, which is not its final price"
    for one in oracle.surviving():
        traded[one.symbol, one.holder] += one.lots * (one.symbol in oracle.delivered)
    yield from differences("takes delivery of", delivered, traded)


CHECKS = (
    exercise, positions, prices_and_margins, operators_prices, minis, money, deliveries, evidence,
    calls, adjustments,
)  # fmt: skip


class Bars:
    """Know who may not gain a position, and see whether an action has given them one."""

    def __init__(self):
        self.suspended = set()
        self.position_limits = {}

    def follow(self, action, fields, scene):
        if action == "suspend":
            self.suspended.add((fields["member"], fields["instrument"]))
        elif action == "reinstate":
            self.suspended = {pair for pair in self.suspended if pair[0] != fields["member"]}
        elif action == "venue":
            self.position_limits = {scene.contracts[0]: int(fields["position_limit"])}

    def judge(self, oracle, called, action, fields, events):
        """Call this before the oracle has seen the events."""
        for trade in (event for event in events if isinstance(event, e.Traded)):
            for fill in trade.fills if trade.kind != "correction" else ():
                if self._is_suspended(member_in(fill.trader), fill.instrument):
                    yield f"{fill.trader} is suspended, and has traded {fill.instrument}"
        gains = Counter()
        for member, account, symbol, lots in _gains(oracle, action, fields, events):
            gains[member, account, symbol, lots > 0] += lots
        nets = oracle.nets() if gains else {}
        for (member, account, symbol, _), lots in gains.items():
            net = nets.get((symbol, (member, account)), 0)
            both = sum(nets.get((symbol, (member, a)), 0) for a in ("house", "customer"))
            limit = self.position_limits.get(contract_in(symbol))
            reduces = net * lots < 0 and abs(lots) <= abs(net)
            gained = f"{member} {account} has added {lots} to {net} {symbol} by {action}"
            if self._is_suspended(member, symbol):
                yield f"{gained}, though suspended"
            elif member in called and not reduces:
                yield f"{gained}, under a margin call"
            elif limit and limit <= abs(both) < abs(both + lots) and not reduces:
                yield f"{gained}, at the position limit"

    def _is_suspended(self, member, symbol):
        return any(
            (who, scope) in self.suspended
            for who in (member, CLEARED_BY.get(member))
            for scope in ("", contract_in(symbol.split(":")[0]))
        )


def _gains(oracle, action, fields, events):
    """Yield the lots that members have taken on, or have been let bid for, by their own choice."""
    if action == "link" and fields["direction"] == "in":
        for row in link_rows(fields):
            lots = signed(row["side"], int(row["qty"]))
            yield row["member"], row["account"], row["instrument"], lots
    listed = {x.instrument.symbol: x.instrument for x in events if type(x) is e.InstrumentListed}
    blocks = [event for event in events if isinstance(event, e.Traded) and event.kind == "block"]
    taken = [(event.trader, event) for event in events if isinstance(event, e.OrderAccepted)]
    for block in blocks:
        # Until its counterparty answers, an applicant may hold the other side too.
        sides = {fill.trader: fill for fill in reversed(block.fills) if not fill.is_leg}
        taken += sides.items()
    for event in events if not blocks else ():
        if isinstance(event, e.NoticeChanged) and event.notice.state == "accepted":
            taken.append((event.notice.carrier, event.notice))
    for trader, terms in taken:
        instrument = listed.get(terms.instrument) or oracle.instruments[terms.instrument]
        legs = [(leg.instrument, leg.ratio) for leg in instrument.legs]
        for symbol, ratio in legs or [(terms.instrument, 1)]:
            yield member_in(trader), terms.account, symbol, signed(terms.side, terms.lots * ratio)
