"""Give every detector its view of the market, its memory and its way to raise an alert.

A detector remembers in `Act` records, each an order, a fill or a count at one event. An act's
`context` field is a spare number, whose meaning each detector states. A trail is the list of acts
under one key.
"""

from __future__ import annotations

from typing import Final

from zaraba.books.book import Book, Order, sign_of
from zaraba.books.mirror import Mirror
from zaraba.messages.alerts import AlertRaised, CitedOrder, Threshold
from zaraba.messages.events import Fill
from zaraba.messages.snapshots import Act, Trail
from zaraba.messages.values import AlertKind
from zaraba.rulebook.calendar.times import MINUTE_NS, SECOND_NS
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.members import member_of
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.thresholds import Surveillance
from zaraba.surveillance.resting_interest import RestingInterests

MOST_CITED: Final = 100
Key = tuple[str, str]  # A key is the member or account concerned, and an instrument.


class Memory:
    """Keep a trail of acts for each key, oldest first.

    All that a detector knows is here, so saving it is enough for a snapshot. The trails are stored
    under `name`.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.trails: dict[Key, list[Act]] = {}

    def since(self, key: Key, time_ns: int) -> list[Act]:
        """Drop a key's acts from before `time_ns`, and return its list for the caller to add to."""
        acts = self.trails.get(key)
        if acts is None:
            acts = self.trails[key] = []
        old = 0
        while old < len(acts) and acts[old].time_ns < time_ns:
            old += 1
        if old:
            del acts[:old]
        return acts

    def save(self) -> list[Trail]:
        return [
            Trail(detector=self.name, member=member, instrument=symbol, acts=copies(acts))
            for (member, symbol), acts in self.trails.items()
        ]

    def restore(self, trails: list[Trail]) -> None:
        self.trails = {
            (t.member, t.instrument): copies(t.acts) for t in trails if t.detector == self.name
        }


class Context:
    """The detectors share this: the books, each account's resting orders and the current event."""

    def __init__(self) -> None:
        self.mirror = Mirror()
        self.interests = RestingInterests()
        self.contracts: dict[str, Contract] = {}
        self.sequence = 0
        self.time_ns = 0
        self.raised: list[AlertRaised] = []
        self.recent = Memory("alerts")

    def contract(self, symbol: str) -> Contract:
        return self.contracts[contract_code(symbol)]

    def rules(self, book: Book) -> Surveillance:
        return self.contracts[book.instrument.contract].surveillance

    def ago(self, seconds: int) -> int:
        return self.time_ns - seconds * SECOND_NS

    def act_of(self, order: Order, lots: int, context: int) -> Act:
        return Act(
            sequence=self.sequence,
            time_ns=self.time_ns,
            order_number=order.number,
            trader=order.trader,
            order_id=order.order_id,
            sign=order.sign,
            lots=lots,
            price=order.price or 0,
            context=context,
            customer=order.customer,
        )

    def act_in(self, fill: Fill, context: int) -> Act:
        return Act(
            sequence=self.sequence,
            time_ns=self.time_ns,
            order_number=fill.order_number,
            trader=fill.trader,
            order_id=fill.order_id,
            sign=sign_of(fill.side),
            lots=fill.lots,
            price=fill.price,
            context=context,
            customer=fill.customer,
        )

    def act_without_order(self, price: int, context: int) -> Act:
        return Act(
            sequence=self.sequence,
            time_ns=self.time_ns,
            order_number=0,
            trader="",
            order_id="",
            sign=0,
            lots=0,
            price=price,
            context=context,
        )

    def alert(self, kind: AlertKind, holder: str, symbol: str, acts: list[Act], did: str) -> None:
        """Raise an alert, unless its kind is switched off or it would repeat a recent one.

        `did` completes a sentence that begins with the member's code.
        """
        rules, member = self.contract(symbol).surveillance, member_of(holder)
        quiet_ns = rules.repeat_minutes * MINUTE_NS
        subject = f"{member}.{kind}"
        if kind is AlertKind.LARGE_POSITION and acts[0].customer:  # Each customer counts apart.
            subject += f".{acts[0].customer}"
        repeats = self.recent.since((subject, symbol), self.time_ns - quiet_ns + 1)
        if repeats or kind in rules.off:
            return
        repeats.append(self.act_without_order(price=0, context=0))
        cited = {
            a.order_number: CitedOrder(
                order_number=a.order_number,
                trader=a.trader,
                order_id=a.order_id,
                customer=a.customer,
            )
            for a in acts
        }
        orders = [cited[number] for number in sorted(cited) if number][-MOST_CITED:]
        codes = {a.customer for a in acts if not a.trader or member_of(a.trader) == member}
        table = getattr(rules, kind.value).model_dump()
        thresholds = [Threshold(name=name, value=value) for name, value in table.items()]
        self.raised.append(
            AlertRaised(
                time_ns=self.time_ns,
                kind=kind,
                member=member,
                instrument=symbol,
                detail=f"{member} {did}.",
                first_sequence=min([act.sequence for act in acts]),
                last_sequence=self.sequence,
                orders=orders,
                thresholds=thresholds,
                book=[],
                customer=codes.pop() if len(codes) == 1 else "",
            )
        )


class Detector(Memory):
    def __init__(self, name: str, context: Context) -> None:
        super().__init__(name)
        self.context = context

    def window_seconds(self, contract: Contract) -> int:
        """Return how many seconds a trail is kept after its last act."""
        raise NotImplementedError

    def sweep(self) -> None:
        context = self.context
        self.trails = {
            key: acts
            for key, acts in self.trails.items()
            if acts
            and acts[-1].time_ns >= context.ago(self.window_seconds(context.contract(key[1])))
        }


def copies(acts: list[Act]) -> list[Act]:
    return [
        Act(
            sequence=a.sequence,
            time_ns=a.time_ns,
            order_number=a.order_number,
            trader=a.trader,
            order_id=a.order_id,
            sign=a.sign,
            lots=a.lots,
            price=a.price,
            context=a.context,
            customer=a.customer,
        )
        for a in acts
    ]


def total_lots(acts: list[Act]) -> int:
    return sum([act.lots for act in acts])


def by_sign(sign: int, buying: str, selling: str) -> str:
    return buying if sign > 0 else selling


def duration(time_ns: int) -> str:
    seconds = time_ns / SECOND_NS
    return f"{seconds:.3g} s" if seconds < 120 else f"{seconds / 60:.0f} minutes"
