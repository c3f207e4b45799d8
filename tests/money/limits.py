"""Work out afresh, after every step, what is used of each credit and position limit.

Lots and futures are exact. The oracle has no option model, so an option's money is known only
between two bounds, and the exchange's own figure must lie between them and obey the same rule.
"""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from tests.money.defaults import moves_asked
from tests.money.exchange import batch_rows, link_rows
from tests.money.oracle import contract_in, holder_in, holder_of, member_in, signed
from zaraba.messages import events as e

# These are never refused for a limit, and can leave an account over one.
_FORCED = ("exercise", "assignment", "abandonment", "invalidation", "adjustment")
_NOTHING = (0, 0)


class Scope(NamedTuple):
    member: str
    customer: str
    contract: str  # It is empty for a limit in money.

    def covers(self, symbol, holder):
        member, account = holder
        return (
            member == self.member
            and self.customer in ("", account.partition("/")[2])
            and self.contract in ("", contract_in(symbol))
        )


class Limits:
    def __init__(self, oracle, orders, exchange):
        self._oracle, self._orders, self._exchange = oracle, orders, exchange
        self.given = {}  # Each scope's limits, by who set them.
        self.used = {}  # As the exchange has last measured it.
        self._reach = {}

    def judge(self, action, fields, events):
        """Call this once the oracle and the orders have seen the events."""
        if action in ("credit", "position_limit"):
            self._set(action, fields)
        if not self.given:
            return
        self._reach = self._reach_with()
        was_used, self.used = self.used, self._exchange.used(self.given)
        is_repriced = _has(events, e.PricesSettled)
        for scope, used in self.used.items():
            limit, (least, most) = self._limit(scope), self._figure(scope, self._reach)
            if not least <= used <= most:
                yield f"{scope} is said to use {used}, which is not from {least} to {most}"
            if scope not in was_used:
                continue
            is_idle = action in ("refused", "restart") and not _has(events, e.OrderCancelled)
            if is_idle and used != was_used[scope]:
                yield f"{scope} has gone from {was_used[scope]} to {used} with nothing done"
            # New prices weigh an option anew, which is nobody's request.
            is_reweighed = is_repriced and least != most
            has_passed = used > max(limit, was_used[scope]) and not is_reweighed
            if has_passed and not _is_forced(scope, action, events):
                yield f"{action} takes {scope} from {was_used[scope]} to {used}, past {limit}"

    def judge_refusal(self, action, fields):
        """A request that is refused for a limit must have been about to pass one.

        Call this after `judge`, since even a refused quote withdraws the one before it.
        """
        if action in ("new", "revise", "contingent", "quote"):
            after = self._reach_with(orders=self._orders_asked(action, fields))
        else:
            after = self._reach_with(moves=self._moves_asked(action, fields))
        if not any(self._may_pass(scope, after) for scope in self.given):
            yield f"{action} is refused, and would have passed no limit"

    def figure(self, scope):
        return self._figure(scope, self._reach_with())[0]

    def _set(self, action, fields):
        contract = fields["instrument"] if action == "position_limit" else ""
        scope = Scope(fields["member"], fields.get("customer", ""), contract)
        amounts = self.given.setdefault(scope, {})
        amounts[fields.get("setter", "exchange")] = fields["qty" if contract else "amount"]
        if set(amounts.values()) == {"none"}:
            del self.given[scope]
            self.used.pop(scope, None)

    def _limit(self, scope):
        return min(Fraction(amount) for amount in self.given[scope].values() if amount != "none")

    def _reach_with(self, orders=(), moves=()):
        """Return how long, and how short, each account could become in each outright."""
        reach = defaultdict(lambda: [0, 0])
        held = [(holder, symbol, net) for (symbol, holder), net in self._oracle.nets().items()]
        for key, lots in self._by_leg([*held, *moves]):
            if key[0] not in self._oracle.instruments or not self._oracle.is_closed(key[0]):
                reach[key][0] += lots
                reach[key][1] -= lots
        for key, lots in self._by_leg([*self._orders.could_trade(), *orders]):
            reach[key][lots < 0] += abs(lots)
        return dict(reach)

    def _by_leg(self, changes):
        for holder, symbol, lots in changes:
            for leg, ratio in self._exchange.legs(symbol):
                yield (leg, holder), lots * ratio

    def _figure(self, scope, reach):
        bounds = [self._bounds(scope, key[0], *reach[key]) for key in reach if scope.covers(*key)]
        return sum(least for least, _ in bounds), sum(most for _, most in bounds)

    def _bounds(self, scope, symbol, long, short):
        lots = max(long, short)
        if scope.contract:
            return lots, lots
        contracts = self._oracle.venue.contracts
        contract = contracts[contract_in(symbol)]
        margin = contracts[contract.underlying or contract.code].margin
        money = lots * Fraction(margin.price_range)
        if contract.kind == "future":
            return money, money
        # An option moves no more than its future does, and volatility adds less than that again.
        return max(0, short) * Fraction(margin.short_option_minimum), 2 * money

    def _may_pass(self, scope, after):
        rise = 0
        for key in (key for key in {*after, *self._reach} if scope.covers(*key)):
            old, new = self._reach.get(key, _NOTHING), after.get(key, _NOTHING)
            least, most = self._bounds(scope, key[0], *new)
            if least == most:
                rise += most - self._bounds(scope, key[0], *old)[0]
            else:  # Each lot that either side gains may count in full.
                gained = max(0, new[0] - old[0], new[1] - old[1])
                rise += self._bounds(scope, key[0], gained, gained)[1]
        return rise > 0 and self.used[scope] + rise > self._limit(scope)

    def _orders_asked(self, action, fields):
        if action == "contingent":
            return [one for row in batch_rows(fields) for one in self._orders_asked("new", row)]
        lots = int(fields["qty"])
        if action == "revise":
            old = self._orders.named(fields["id"])
            return [(old.holder, old.symbol, signed(old.side, max(0, lots - old.lots)))]
        partner = self._orders.named(fields.get("oco"))
        lots = max(0, lots - partner.lots) if partner else lots
        return [(holder_in(fields), fields["instrument"], signed(fields["side"], lots))]

    def _moves_asked(self, action, fields):
        if action in ("port", "transfer"):
            return moves_asked(self._oracle, action, fields)
        if action == "accept":
            return list(self._taken_up(fields))
        if action == "abandon":
            return [(holder_in(fields), fields["instrument"], -int(fields["qty"]))]
        way = -1 if fields.get("direction") == "out" else 1
        return [
            (holder_in(row), row["instrument"], way * signed(row["side"], int(row["qty"])))
            for row in (link_rows(fields) if action == "link" else [fields])
        ]

    def _taken_up(self, fields):
        for notice in self._orders.notices:
            named = notice.carrier, notice.order_id, member_in(notice.trader)
            if (
                named == (fields["trader"], fields["id"], member_in(fields["counterparty"]))
                and fields.get("instrument", "") in ("", notice.instrument)
                and fields.get("side", "") in ("", notice.side)
            ):
                lots = signed(notice.side, notice.lots)
                yield holder_in(fields), notice.instrument, lots
                yield holder_of(notice), notice.instrument, -lots


def _has(events, kind):
    return any(isinstance(event, kind) for event in events)


def _is_forced(scope, action, events):
    """Say whether the rules have moved positions in this scope, whatever its limits."""
    for event in (event for event in events if isinstance(event, e.PositionsMoved)):
        lines = [line for line in event.lines if scope.covers(line.instrument, holder_of(line))]
        if event.kind == "abandonment":  # The holder has asked for it, and no writer has.
            lines = [line for line in lines if line.short or action != "abandon"]
        if lines and event.kind in _FORCED:
            return True
    return action == "correct"
