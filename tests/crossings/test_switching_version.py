"""What version 1 left standing is paid and corrected once the log has switched."""

from tests.clearing.venues import SMALL
from tests.harness import Pit
from tests.replaying import cross, replay
from zaraba.bus.topics import Delivery, Topic
from zaraba.messages.commands import SwitchVersion
from zaraba.settlement.service import SettlementService


class OldMarket(Pit):
    """A shard and its settlement service, which start in version 1."""

    def __init__(self, monkeypatch, venue, time="10:00"):
        self.settlement, self.prices = SettlementService("F"), {}
        monkeypatch.setattr("tests.harness.LATEST_VERSION", 1)
        super().__init__(venue, time)

    def send(self, *commands):
        first, reason = len(self.events), super().send(*commands)
        outcome = self.settlement.handle(Delivery(Topic("events", "F"), first, self.events[first:]))
        for message in outcome.messages:
            self.prices |= {
                (message.day.day, message.kind, p.instrument): p for p in message.prices
            }
        if outcome.feedback:
            self.send(*outcome.feedback)
        return reason

    def switch(self):
        self.send(SwitchVersion(0, "", 2))


def test_an_override_after_the_switch_reaches_the_old_closing_price_and_the_next_day(monkeypatch):
    market = OldMarket(monkeypatch, "tfx-2014")
    market.references("EY-2703 99.400", "EY-2706 99.400")
    market.at("15:30").at("20:00").references("EY-2706 99.450")
    market.switch()
    for symbol in ("EY-2703", "EY-2706"):
        assert market.operate("override", symbol, price="99.300", reason="thin") is None
    market.at("15:30", "2026-12-22")
    assert market.prices[21, "closing", "EY-2703"].price == 99_300
    assert [market.prices[22, "daily", s].price for s in ("EY-2703", "EY-2706")] == [99_300, 99_450]


def test_an_override_of_an_old_option_price_keeps_every_series_risk(monkeypatch):
    market, series = OldMarket(monkeypatch, SMALL), ("O-2703-C-100", "O-2703-P-100")
    market.references("F-2703 100", *(f"{symbol} 4" for symbol in series))
    before = dict(market.at("15:00").prices)
    market.switch()
    assert market.operate("override", series[0], price="5", reason="thin") is None
    call, put = ((21, "daily", symbol) for symbol in series)
    assert market.prices[put] == before[put]
    assert market.prices[call].scenarios == before[call].scenarios != []


def test_trades_that_version_1_put_after_their_months_last_day_are_paid(tmp_path, monkeypatch):
    monkeypatch.setattr("zaraba.matching.dispatch.known_version", lambda *_: 1)
    script = f"""date 2027-03-15
        {cross("09:00", "EY-2703", 10, "99.400")}
        10:00 holiday date=2027-03-16
        12:00 final EY-2703 99.600"""
    results = replay(tmp_path, "tfx-2014", script)
    assert results("settlement", "trading_day", kind="final") == ["2027-03-12"]
    assert results("cash", "trading_day variation", member="B") == ["2027-03-15 500000"]
