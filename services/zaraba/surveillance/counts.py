"""The two detectors that only count: a member's messages, and its positions."""

from __future__ import annotations

from zaraba.messages.snapshots import Act
from zaraba.messages.values import AlertKind
from zaraba.rulebook.settings import Contract
from zaraba.surveillance.scene import Detector, by_sign, duration


class Floods(Detector):
    """One act for each member and contract: a spell's first message, and its count."""

    def window_seconds(self, contract: Contract) -> int:
        return contract.surveillance.flood.seconds

    def sent(self, member: str, code: str, symbol: str) -> None:
        scene, rules = self.scene, self.scene.contracts[code].surveillance.flood
        acts = self.since((member, code), scene.ago(rules.seconds) + 1)
        if not acts:
            acts.append(Act(scene.sequence, scene.time_ns, 0, "", "", 0, 0, 0, 0))
        acts[0].lots += 1
        if acts[0].lots == rules.messages:
            took = duration(scene.time_ns - acts[0].time_ns)
            did = f"sent {rules.messages} requests for {code} in {took}"
            scene.alert(AlertKind.FLOOD, member, symbol, acts, did)


class Positions(Detector):
    """One act for each member and outright, whose lots are its net position."""

    def sweep(self) -> None:
        self.trails = {key: acts for key, acts in self.trails.items() if acts[0].lots}

    def moved(self, member: str, symbol: str, act: Act, lots: int) -> None:
        held = self.trails.get((member, symbol))
        before = 0 if held is None else held[0].lots
        act.lots = before + lots
        self.trails[member, symbol] = [act]
        contract = self.scene.contract(symbol)
        large = contract.surveillance.large_position.lots
        if abs(before) < large <= abs(act.lots):
            did = f"is {by_sign(act.lots, 'long', 'short')} {abs(act.lots)} lots, net"
            self.scene.alert(AlertKind.LARGE_POSITION, member, symbol, [act], did)
