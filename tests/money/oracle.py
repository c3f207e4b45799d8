"""A flat list of the trades that survive, and what they are worth now.

It never marks a day, and never reverses anything: an invalidated trade is struck out, and a trade
that is given up has its owner's name changed. It takes settlement prices as they are published.
Which writer is assigned is the exchange's choice, so it notes that too, for `checks` to judge.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from tests.money.exchange import link_rows
from zaraba.messages import events as e


@dataclass
class Lots:
    member: str
    account: str
    symbol: str
    lots: int  # Negative if they were sold.
    price: Fraction | None  # None stands for the daily price of their day, whatever it becomes.
    day: date
    trade: int = 0
    order: int = 0
    ratio: int = 1  # The lots in this leg for each lot of the order.

    @property
    def holder(self):
        return self.member, self.account


def member_in(trader):
    return trader.split(".")[0]


def contract_in(symbol):
    return symbol.split("-")[0]


def signed(side, lots):
    return lots if side == "buy" else -lots


def account_named(account, customer):
    return f"customer/{customer}" if customer else str(account or "house")


def holder_of(record):
    """Return the member and the account of a fill, an order, a line or a holding."""
    member = record.member if hasattr(record, "member") else member_in(record.trader)
    return member, account_named(record.account, record.customer)


def holder_in(fields):
    member = fields.get("member") or member_in(fields["trader"])
    return member, account_named(fields.get("account"), fields.get("customer"))


def carrier_of(notice):
    return notice.carrier, account_named(notice.account, notice.carrier_customer)


class Oracle:
    def __init__(self, venue):
        self.adjusted = Counter()
        self.venue = venue
        self.trades = []
        self.exercised = []  # As the exchange tells it. Assigned lots are negative.
        self.asked = Counter()  # The lots that each account has asked to exercise early.
        self.abandoned = []  # The writers' lots are negative here too.
        self.renounced = Counter()  # The lots that each account has asked to abandon.
        self.collateral = Counter()
        self.disturbed = set()  # The symbols in which a trade was struck out or changed hands.
        self.instruments = {}
        self.expired = set()
        self.struck_out = set()
        self.today = {}
        self.phases = {}
        self.settled = {}  # Each contract's latest day with daily prices.
        self.daily = defaultdict(dict)
        self.intraday = {}
        self.risks = defaultdict(dict)  # Each day's latest price record, with its scenarios.
        self.margined_early = date.min  # The latest day to be margined before its end.
        self.to_deliver = Counter()  # Gross lots, as the exchange tells them.
        self.finals = {}
        self.final_words = {}  # The operator's last word on each month's final price.
        self.overrides = {}
        self.swaps = {}
        self.delivered = defaultdict(list)  # A month can be delivered in parts.
        self.last_trade = 0

    def follow(self, action, fields, events):
        """Take in an action that was not refused, and its events."""
        if action == "link":
            self._link(fields)
        elif action in ("exercise", "abandon"):
            asked = self.asked if action == "exercise" else self.renounced
            asked[fields["instrument"], holder_in(fields)] += int(fields["qty"])
        elif action in ("intraday", "port", "transfer"):
            self.margined_early = max(self.today.values())
        elif action == "collateral":
            self.collateral[holder_in(fields)] += Fraction(fields["amount"])
        elif action == "final" or (action == "override" and fields["kind"] == "final"):
            self.final_words[fields["instrument"]] = fields["price"] and Fraction(fields["price"])
        elif action == "override" and fields["kind"] == "daily":
            symbol = fields["instrument"]
            self.overrides[symbol, max(self.daily[symbol])] = Fraction(fields["price"])
        for event in events:
            if note := self._NOTES.get(type(event)):
                note(self, event)

    def surviving(self):
        """Return the trades, with the futures that exercise has given at the strike."""
        futures = []
        for one in self.exercised:
            _, _, right, strike = one.symbol.split("-")
            future = self.instruments[one.symbol].underlying
            lots = one.lots if right == "C" else -one.lots
            futures.append(replace(one, symbol=future, lots=lots, price=Fraction(strike)))
            futures.append(replace(one, lots=-one.lots, price=Fraction(0)))
        ended = [replace(one, lots=-one.lots, price=Fraction(0)) for one in self.abandoned]
        return self.trades + futures + ended

    def nets(self, settled_only=False):
        nets = Counter()
        for one in self.surviving():
            if not self.is_closed(one.symbol) and (not settled_only or self._is_due(one)):
                nets[one.symbol, one.holder] += one.lots
        return {key: lots for key, lots in nets.items() if lots}

    def owed(self):
        """Return all that each account should have been paid, by instrument."""
        owed = Counter()
        for one in filter(self._is_due, self.surviving()):
            owed[one.symbol, one.holder] += one.lots * (
                self._gain(one) * self.unit(one.symbol) + self._swap_points(one)
            )
        return owed

    def unmarked(self):
        """Return the instruments with a trade that no daily or final price has yet paid for."""
        symbols = {one.symbol for one in self.surviving()}
        waiting = {one.symbol for one in self.surviving() if not self._is_due(one)}
        return waiting | set(filter(self.is_marked_intraday, symbols))

    def awaiting_delivery(self):
        """Return the gross lots that have gone to delivery, and have yet to be paid for."""
        lots = Counter(self.to_deliver)
        for part in self.paid_deliveries():
            for one in part.allotments:
                lots[part.instrument, holder_of(one)] -= abs(one.lots)
        return lots

    def paid_deliveries(self):
        parts = [part for parts in self.delivered.values() for part in parts]
        return [p for p in parts if p.paid_day <= self.today[contract_in(p.instrument)]]

    def head_of(self, symbol):
        """Return the contract that an option or a mini is margined with, or else its own."""
        contract = self.venue.contracts[contract_in(symbol)]
        return self.venue.contracts[contract.underlying or contract.follows or contract.code]

    def unit(self, symbol):
        return Fraction(self.instruments[symbol].multiplier)

    def latest_price(self, symbol):
        return self.daily[symbol][max(self.daily[symbol])]

    def price_of(self, one):
        return self.daily[one.symbol][one.day] if one.price is None else one.price

    def is_closed(self, symbol):
        if self.instruments[symbol].kind == "option":
            return self.deciding_price(symbol) is not None
        return symbol in self.finals

    def is_marked_intraday(self, symbol):
        """An intraday price pays for the trades before it, and so for no whole day."""
        pair = self.venue.contracts[contract_in(symbol)].converted_by
        if pair in self.intraday and self.is_marked_intraday(pair):
            return True
        settled = self.settled.get(contract_in(symbol), date.min)
        return not self.is_closed(symbol) and self.intraday.get(symbol, date.min) > settled

    def is_in_cash(self, symbol):
        return self.venue.contracts[contract_in(symbol)].settlement.in_cash

    def deciding_price(self, symbol):
        """Return the price by which an expired option is judged, if it is known yet."""
        if symbol not in self.expired:
            return None
        option = self.instruments[symbol]
        future = self.instruments.get(option.underlying)
        if self.is_in_cash(symbol):
            own = self.final_words.get(symbol.rsplit("-", 2)[0])
            is_same_month = future is not None and future.month == option.month
            return own or (self.finals.get(future.symbol) if is_same_month else None)
        if option.last_trading_day < future.last_trading_day:
            return self.daily[future.symbol].get(option.last_trading_day)
        return self.finals.get(future.symbol)

    def value_at_expiry(self, symbol):
        _, _, right, strike = symbol.split("-")
        gain = self.deciding_price(symbol) - Fraction(strike)
        return max(0, gain if right == "C" else -gain)

    def _is_due(self, one):
        settled = self.settled.get(contract_in(one.symbol), date.min)
        return self.is_closed(one.symbol) or one.day <= settled

    def _gain(self, one):
        symbol, paid = one.symbol, self.price_of(one)
        if self.instruments[symbol].kind == "option":
            is_paid_out = self.is_in_cash(symbol) and self.is_closed(symbol)
            return (self.value_at_expiry(symbol) if is_paid_out else 0) - paid
        if pair := self.venue.contracts[contract_in(symbol)].converted_by:
            return self._gain_in_yen(one, paid, self.daily[pair])
        if symbol in self.finals:
            return self.finals[symbol] - paid
        return self.latest_price(symbol) - paid

    def _gain_in_yen(self, one, paid, rates):
        """A cross pair's gain is changed into yen every day, so its whole path counts."""
        gain = 0
        for day, price in sorted(self.daily[one.symbol].items()):
            if day >= one.day and day in rates:
                gain, paid = gain + (price - paid) * rates[day], price
        return gain

    def _swap_points(self, one):
        return sum(
            amount
            for (symbol, day), amount in self.swaps.items()
            if symbol == one.symbol and one.day <= day <= self.settled[symbol]
        )

    def _decimal(self, symbol, units):
        return Fraction(units, 10 ** self.instruments[symbol].decimals)

    def _link(self, fields):
        arrives = fields["direction"] == "in"
        self.last_trade += arrives  # Positions that arrive can be given up, as a trade.
        for row in link_rows(fields):
            symbol, lots = row["instrument"], signed(row["side"], int(row["qty"]))
            lots *= 1 if arrives else -1
            terms = symbol, lots, Fraction(row["price"]), self.today[contract_in(symbol)]
            number = self.last_trade * arrives
            self.trades.append(Lots(*holder_in(row), *terms, number))

    def _traded(self, trade):
        self.last_trade = trade.trade_number
        whole = {fill.order_number: fill.lots for fill in trade.fills if not fill.is_leg}
        self.trades += [
            Lots(
                *holder_of(fill),
                fill.instrument,
                signed(fill.side, fill.lots),
                self._decimal(fill.instrument, fill.price),
                self.today[contract_in(fill.instrument)],
                trade.trade_number,
                fill.order_number,
                fill.lots // whole[fill.order_number],
            )
            for fill in trade.fills
            if ":" not in fill.instrument
        ]

    def _invalidated(self, event):
        self.struck_out.add(event.trade_number)
        self.disturbed |= {one.symbol for one in self.trades if one.trade == event.trade_number}
        self.trades = [one for one in self.trades if one.trade != event.trade_number]

    def _notice_changed(self, event):
        notice = event.notice
        parts = [one for one in self.trades if one.trade == notice.trade_number]
        came_itself = notice.kind == "block" and any(one.member == notice.carrier for one in parts)
        if notice.state != "accepted" or came_itself or not notice.trade_number:
            return
        for one in parts:
            is_linked = not one.order and (one.lots > 0) == (notice.side == "buy")
            is_named = is_linked or one.order == notice.order_number
            if one.member == member_in(notice.trader) and is_named:
                lots = notice.lots * one.ratio * (1 if one.lots > 0 else -1)
                assert abs(lots) <= abs(one.lots), f"more is given up than {one}"
                one.lots -= lots
                member, account = carrier_of(notice)
                self.trades.append(replace(one, lots=lots, member=member, account=account))
                self.disturbed.add(one.symbol)
        self.trades = [one for one in self.trades if one.lots]

    def _positions_moved(self, moved):
        for line in moved.lines:
            lots = line.long - line.short
            one = Lots(*holder_of(line), line.instrument, lots, None, moved.trading_day)
            if moved.kind == "adjustment":
                self.trades.append(one)
                self.adjusted[line.member, "bought", line.instrument] -= line.long
                self.adjusted[line.member, "sold", line.instrument] -= line.short
            elif moved.kind in ("exercise", "assignment") and line.instrument.count("-") > 1:
                self.exercised.append(replace(one, lots=-lots))
            elif moved.kind == "expiry" and self.venue.contracts[contract_in(one.symbol)].delivery:
                self.to_deliver[one.symbol, one.holder] -= line.long + line.short
            elif moved.kind == "abandonment":
                self.abandoned.append(replace(one, lots=-lots))
            elif moved.kind in ("port", "transfer"):  # `defaults` judges these lines.
                price = self._decimal(line.instrument, line.price)
                sides = filter(None, (line.long, -line.short))
                self.trades += [replace(one, lots=side, price=price) for side in sides]
                self.disturbed.add(line.instrument)

    def _prices_settled(self, settled):
        if settled.kind == "daily" and settled.complete:
            self.settled[settled.contract] = settled.day
        for found in settled.prices:
            price = self._decimal(found.instrument, found.price)
            if settled.kind in ("daily", "intraday"):
                self.risks[found.instrument][settled.day] = found
            if settled.kind == "daily":
                self.daily[found.instrument][settled.day] = price
            elif settled.kind == "intraday":
                self.intraday[found.instrument] = settled.day
            elif settled.kind == "final":
                self.finals[found.instrument] = price

    def _day_moved(self, moved):
        self.today[moved.contract] = moved.new_day
        if self.margined_early == moved.old_day:
            self.margined_early = moved.new_day
        for one in self.trades + self.exercised + self.abandoned:
            if (contract_in(one.symbol), one.day) == (moved.contract, moved.old_day):
                one.day = moved.new_day

    def _period_started(self, event):
        self.today[event.contract], self.phases[event.contract] = event.trading_day, event.phase

    def _listed(self, event):
        self.instruments[event.instrument.symbol] = event.instrument

    def _phase_changed(self, event):
        if event.phase == "expired":
            self.expired.update(event.instruments)

    def _swap_loaded(self, event):
        self.swaps[event.contract, event.day] = Fraction(Decimal(event.amount))

    def _delivered(self, event):
        self.delivered[event.instrument].append(event)

    _NOTES = {  # noqa: RUF012
        e.Traded: _traded,
        e.TradeInvalidated: _invalidated,
        e.NoticeChanged: _notice_changed,
        e.PositionsMoved: _positions_moved,
        e.PricesSettled: _prices_settled,
        e.TradingDayMoved: _day_moved,
        e.PeriodStarted: _period_started,
        e.InstrumentListed: _listed,
        e.PhaseChanged: _phase_changed,
        e.SwapLoaded: _swap_loaded,
        e.Delivered: _delivered,
    }
