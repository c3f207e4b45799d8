"""Know the live orders and the unanswered notices, from the events alone."""

from dataclasses import dataclass

from tests.money.oracle import holder_of, signed
from zaraba.messages import events as e


@dataclass
class Live:
    holder: tuple
    order_id: str
    symbol: str
    side: str
    lots: int
    oco: str

    @property
    def signed_lots(self):
        return signed(self.side, self.lots)


class Orders:
    def __init__(self):
        self.live = {}
        self.notices = []

    def follow(self, events):
        for event in events:
            if isinstance(event, e.OrderAccepted):
                oco = event.conditions.oco if event.conditions else ""
                terms = event.order_id, event.instrument, event.side, event.lots, oco
                self.live[event.order_number] = Live(holder_of(event), *terms)
            elif isinstance(event, e.OrderRevised):
                self.live[event.order_number].lots = event.lots
            elif isinstance(event, e.OrderCancelled):
                del self.live[event.order_number]
            elif isinstance(event, e.Traded):
                self._traded(event)
            elif isinstance(event, e.NoticeChanged):
                self._notice_changed(event.notice)

    def named(self, order_id):
        return next((one for one in self.live.values() if one.order_id == order_id), None)

    def could_trade(self):
        """Yield each order's holder, symbol and lots. Of a pair, only the larger can be filled."""
        pairs = {}
        for one in self.live.values():
            pairs.setdefault(one.oco or one.order_id, []).append(one)
        for pair in pairs.values():
            larger = max(pair, key=lambda one: one.lots)
            yield larger.holder, larger.symbol, larger.signed_lots

    def _traded(self, trade):
        for fill in trade.fills:
            if not fill.is_leg and (one := self.live.get(fill.order_number)):
                one.lots -= fill.lots
                if not one.lots:
                    del self.live[fill.order_number]

    def _notice_changed(self, notice):
        if notice.state == "pending":
            self.notices.append(notice)
            return
        keys = [_key(one) for one in self.notices]
        if _key(notice) in keys:
            del self.notices[keys.index(_key(notice))]


def _key(notice):
    return notice.trade_number, notice.order_number, notice.kind, notice.carrier, notice.lots
