"""Detect floods of messages and large positions, which both need only a count for each member."""

from __future__ import annotations

from zaraba.messages.snapshots import Act
from zaraba.messages.values import AlertKind
from zaraba.rulebook.calendar.times import SECOND_NS
from zaraba.rulebook.settings.contract import Contract
from zaraba.surveillance.context import Detector, by_sign, duration


class Floods(Detector):
    """Count each member's requests for a contract, in windows of a fixed length.

    One act stands for the current window. Its `lots` are the count, its `context` is the threshold,
    and its `price` is the time at which the window ends.
    """

    def window_seconds(self, contract: Contract) -> int:
        return contract.surveillance.flood.seconds

    def sent(self, member: str, code: str, symbol: str) -> None:
        context, acts = self.context, self.trails.get((member, code))
        if acts is None or acts[0].price <= context.time_ns:
            rules = context.contracts[code].surveillance.flood
            ends_ns = context.time_ns + rules.seconds * SECOND_NS
            first = context.act_without_order(price=ends_ns, context=rules.messages)
            acts = self.trails[member, code] = [first]
        spell = acts[0]
        spell.lots += 1
        if spell.lots == spell.context:
            took = duration(context.time_ns - spell.time_ns)
            did = f"sent {spell.lots} requests for {code} in {took}"
            context.alert(AlertKind.FLOOD, member, symbol, acts, did)


class Positions(Detector):
    """Keep each member's net position in each outright, as the `lots` of a single act.

    A customer with a code is counted apart. The house and the omnibus account count as one.
    """

    def sweep(self) -> None:
        self.trails = {key: acts for key, acts in self.trails.items() if acts[0].lots}

    def moved(self, member: str, symbol: str, act: Act, lots: int) -> None:
        key = f"{member}.{act.customer}" if act.customer else member, symbol
        held = self.trails.get(key)
        before = 0 if held is None else held[0].lots
        act.lots = before + lots
        self.trails[key] = [act]
        contract = self.context.contract(symbol)
        large = contract.surveillance.large_position.lots
        if abs(before) < large <= abs(act.lots):
            did = f"is {by_sign(act.lots, 'long', 'short')} {abs(act.lots)} lots, net"
            did += f", for its customer {act.customer}" if act.customer else ""
            self.context.alert(AlertKind.LARGE_POSITION, member, symbol, [act], did)
