"""See that nobody gains a position while suspended, under a call or with a closed account."""

from collections import Counter

from tests.money.exchange import link_rows
from tests.money.oracle import carrier_of, contract_in, holder_in, holder_of, member_in, signed
from tests.money.scenes import CLEARED_BY
from zaraba.messages import events as e


class Bars:
    """Know who may not gain a position, and see whether an action has given them one."""

    def __init__(self):
        self.suspended = set()
        self.position_limits = {}
        self.is_open = {}  # Only for the accounts that have been opened or closed.
        self.listing = set()  # A member that has opened an account may use no unopened one.
        self.offsetting = set()

    def follow(self, action, fields, scene):
        if action == "suspend":
            self.suspended.add((fields["member"], fields.get("instrument", "")))
        elif action == "reinstate":
            self.suspended = {pair for pair in self.suspended if pair[0] != fields["member"]}
        elif action == "venue":
            self.position_limits = {scene.contracts[0]: int(fields["position_limit"])}
        elif action in ("open_account", "close_account"):
            self.is_open[holder := holder_in(fields)] = action == "open_account"
            self.listing |= {holder[0]} if action == "open_account" else set()
        elif action == "auto_offset":
            change = self.offsetting.add if fields["value"] == "on" else self.offsetting.discard
            change(holder_in(fields))

    def judge(self, oracle, called, action, fields, events):
        """Call this before the oracle has seen the events."""
        for trade in (event for event in events if isinstance(event, e.Traded)):
            for fill in trade.fills if trade.kind != "correction" else ():
                if self._is_suspended(member_in(fill.trader), fill.instrument):
                    yield f"{fill.trader} is suspended, and has traded {fill.instrument}"
        for moved in (event for event in events if isinstance(event, e.PositionsMoved)):
            for holder in map(holder_of, moved.lines if moved.kind == "auto_offset" else ()):
                if holder not in self.offsetting and action != "auto_offset":
                    yield f"{holder} has been offset, and never asked to be"
        yield from self._judge_gains(oracle, called, action, fields, events)

    def _judge_gains(self, oracle, called, action, fields, events):
        gains = Counter()
        for member, account, symbol, lots in _gains(oracle, action, fields, events):
            gains[member, account, symbol, lots > 0] += lots
        nets = oracle.nets() if gains else {}
        for (member, account, symbol, _), lots in gains.items():
            net = nets.get((symbol, (member, account)), 0)
            both = sum(n for (s, (m, _)), n in nets.items() if (s, m) == (symbol, member))
            limit = self.position_limits.get(contract_in(symbol))
            reduces = net * lots < 0 and abs(lots) <= abs(net)
            gained = f"{member} {account} has added {lots} to {net} {symbol} by {action}"
            if self._is_suspended(member, symbol):
                yield f"{gained}, though suspended"
            elif member in called and not reduces:
                yield f"{gained}, under a margin call"
            elif self._is_shut((member, account)) and not reduces:
                yield f"{gained}, in an account that is not open"
            elif limit and limit <= abs(both) < abs(both + lots) and not reduces:
                yield f"{gained}, at the position limit"

    def _is_shut(self, holder):
        return "/" in holder[1] and not self.is_open.get(holder, holder[0] not in self.listing)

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
            yield *holder_in(row), row["instrument"], lots
    listed = {x.instrument.symbol: x.instrument for x in events if type(x) is e.InstrumentListed}
    blocks = [event for event in events if isinstance(event, e.Traded) and event.kind == "block"]
    taken = [(holder_of(event), event) for event in events if isinstance(event, e.OrderAccepted)]
    for block in blocks:
        # Until its counterparty answers, an applicant may hold the other side too.
        sides = {fill.trader: fill for fill in reversed(block.fills) if not fill.is_leg}
        taken += [(holder_of(fill), fill) for fill in sides.values()]
    for event in events if not blocks else ():
        if isinstance(event, e.NoticeChanged) and event.notice.state == "accepted":
            taken.append((carrier_of(event.notice), event.notice))
    for holder, terms in taken:
        instrument = listed.get(terms.instrument) or oracle.instruments[terms.instrument]
        legs = [(leg.instrument, leg.ratio) for leg in instrument.legs]
        for symbol, ratio in legs or [(terms.instrument, 1)]:
            yield *holder, symbol, signed(terms.side, terms.lots * ratio)
