"""Judge the steps of a default: what moves, to whom and at what price, and what is left behind."""

from collections import Counter
from fractions import Fraction

from tests.money.oracle import holder_of
from zaraba.messages import events as e


def taker_of(holder, action, fields):
    """Return the account that takes this one's positions, or None if the step leaves it alone."""
    member, (account, _, code) = holder[0], holder[1].partition("/")
    if member != fields["member"]:
        return None
    if action == "transfer":
        return fields["counterparty"], "house"
    if account == "customer" and fields.get("customer", "") in ("", code):
        return fields["counterparty"], f"customer/{member}" + f".{code}" * bool(code)
    return None


def moves_asked(oracle, action, fields):
    return [
        move
        for (symbol, holder), net in oracle.nets().items()
        if (taker := taker_of(holder, action, fields))
        and fields.get("instrument", symbol) == symbol
        for move in ((holder, symbol, -net), (taker, symbol, net))
    ]


class Defaults:
    def __init__(self):
        self.members = set()
        self.ports = []  # The fields of each, in order.
        self._standing = []  # Those whose member has not been reinstated since.

    def judge(self, oracle, action, fields, events):
        """Call this before the oracle has seen the events."""
        if action == "reinstate":
            self._standing = [one for one in self._standing if one["member"] != fields["member"]]
        if action == "port":
            self.ports.append(fields)
            self._standing.append(fields)
        moved = Counter()
        for event in events:
            is_ours = isinstance(event, e.PositionsMoved) and event.kind in ("port", "transfer")
            # What a correction leaves in a ported account may follow it unasked.
            if is_ours and action not in ("port", "transfer"):
                is_ours = not any(self.is_ported(holder_of(line)) for line in event.lines)
                oracle.margined_early = max(oracle.today.values())  # Margin moves with it.
            for line in event.lines if is_ours else ():
                moved[holder_of(line), line.instrument] += line.long - line.short
                price = Fraction(line.price, 10 ** oracle.instruments[line.instrument].decimals)
                if action == "transfer" and price != Fraction(fields["price"]):
                    yield f"{line.instrument} is transferred at {float(price)}"
        if action in ("port", "transfer"):
            self.members.add(fields["member"])
            for holder, symbol, lots in moves_asked(oracle, action, fields):
                moved[holder, symbol] -= lots
        for (holder, symbol), lots in moved.items():
            if lots:
                yield f"{action} has given {holder} {lots} lots too many of {symbol}"

    def is_ported(self, holder):
        return any(taker_of(holder, "port", fields) for fields in self._standing)

    def payer_of(self, holder):
        passed = {holder[0]}
        while takers := [t for one in self._standing if (t := taker_of(holder, "port", one))]:
            if takers[0][0] in passed:
                break
            holder = takers[0]
            passed.add(holder[0])
        return holder

    def families(self, holders):
        """Give one name to each set of accounts between which a port may have moved money."""
        names = {holder: holder for holder in holders}
        for fields in self.ports:
            for holder in list(names):
                if taker := taker_of(holder, "port", fields):
                    old, new = names[holder], names.setdefault(taker, taker)
                    names = {one: new if name == old else name for one, name in names.items()}
        return names
