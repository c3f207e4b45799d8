"""Each check on accounts fails when the exchange does, or says, something slightly wrong."""

from fractions import Fraction
from functools import cache
from types import SimpleNamespace

import pytest

from tests.money.exchange import Exchange
from tests.money.ledger_checks import conservation, delivery_money, ported_money
from tests.money.play import retold

# K1 is long a large contract and short its minis at A, which defaults. Its bonds are delivered.
STORY = """
jgb-delivery
  open
  reference instrument=JGB10-2703 price=144.00
  at time=2027-03-09T10:00
  credit member=A customer=K1 instrument=JGB10 amount=3600000
  position_limit member=B instrument=JGB10 qty=5
  auto_offset trader=B value=on
  close_account trader=D customer=K2
  new trader=A id=a1 instrument=JGB10-2703 side=buy qty=2 price=144.00 account=customer customer=K1
  new trader=A id=a2 instrument=JGB10-2703 side=buy qty=2 price=144.00
  new trader=B id=b1 instrument=JGB10-2703 side=sell qty=4 price=144.00
  new trader=A id=a3 instrument=JGB10M-2703 side=sell qty=10 price=144 account=customer customer=K1
  new trader=C id=c1 instrument=JGB10M-2703 side=buy qty=10 price=144
  new trader=A id=x1 instrument=JGB10M-2703 side=sell qty=1 price=144 account=customer customer=K1
  new trader=B id=x2 instrument=JGB10-2703 side=sell qty=2 price=144.05
  new trader=D id=x3 instrument=JGB10-2703 side=buy qty=1 price=143.90 account=customer customer=K2
  new trader=B id=b2 instrument=JGB10-2703 side=buy qty=1 price=143.98
  new trader=C id=c2 instrument=JGB10-2703 side=sell qty=1 price=143.98
  new trader=C id=c3 instrument=JGB10O-2704-C-143.50 side=buy qty=3 price=0.50
  new trader=D id=d1 instrument=JGB10O-2704-C-143.50 side=sell qty=3 price=0.50
  abandon trader=C instrument=JGB10O-2704-C-143.50 qty=1
  intraday
  check
  at time=2027-03-09T15:05
  collateral member=A amount=5000000 account=customer customer=K1
  check
  suspend member=A
  port member=A counterparty=D
  transfer member=A counterparty=D instrument=JGB10-2703 price=143.50
  at time=2027-03-16T16:00
  final instrument=JGB10-2703 price=144.02
  final instrument=JGB10M-2703 price=144.02
  tender trader=B instrument=JGB10-2703 bond=L2034 qty=3
  deliver instrument=JGB10-2703
  at time=2027-03-23T16:00
  check
"""


@cache
def sound_game():
    return retold(STORY)


def test_the_story_is_sound_and_meets_both_limits():
    game = sound_game()
    assert not game.fault
    refused = [s.fields["id"] for s, why in zip(game.steps, game.refusals, strict=True) if why]
    assert refused == ["x1", "x2", "x3"]


@pytest.mark.parametrize(
    ("action", "change", "kind"),
    [
        ("credit", {"amount": "3720000"}, "limits after new"),
        ("credit", {"amount": "3599999"}, "needless refusal of new"),
        ("position_limit", {"qty": "6"}, "limits after new"),
        ("auto_offset", {"value": "off"}, "offsets"),
        ("close_account", {"customer": "K1"}, "bars"),
        ("abandon", {"qty": "2"}, "exercise"),
        ("collateral", {"customer": "K2"}, "conservation"),
        ("port", {"counterparty": "C"}, "defaults"),
        ("transfer", {"price": "143.51"}, "defaults"),
    ],
)
def test_an_exchange_that_does_other_than_it_is_asked_is_caught(monkeypatch, action, change, kind):
    do = Exchange.do

    def misheard(exchange, asked, fields):
        return do(exchange, asked, fields | change if asked == action else fields)

    monkeypatch.setattr(Exchange, "do", misheard)
    assert retold(STORY).fault.kind == kind


@pytest.mark.parametrize(
    ("name", "column", "where", "kind"),
    [
        ("profit", "realised", {}, "profit"),
        ("profit", "average_price", {"long": 2}, "profit"),
        ("cash", "opening_balance", {}, "balances"),
        ("margin", "margin", {"customer": "K1"}, "margins"),
        ("default", "shortfall", {}, "shortfall"),
    ],
)
def test_a_report_that_is_one_out_is_caught(monkeypatch, name, column, where, kind):
    report = Exchange.report

    def one_out(exchange, asked):
        return [
            row | {column: Fraction(row[column]) + 1}
            if asked == name and where.items() <= row.items()
            else row
            for row in report(exchange, asked)
        ]

    monkeypatch.setattr(Exchange, "report", one_out)
    assert retold(STORY).fault.kind == kind


def test_a_count_that_drifts_is_caught(monkeypatch):
    used = Exchange.used
    monkeypatch.setattr(Exchange, "used", lambda *a: {k: n + 1 for k, n in used(*a).items()})
    assert retold(STORY).fault.kind == "limits after credit"


@pytest.mark.parametrize(
    ("check", "table", "where"),
    [
        (delivery_money, "entries", {"kind": "delivery", "member": "B"}),
        (conservation, "entries", {"kind": "port", "member": "D"}),
        (ported_money, "balances", {"member": "A", "account": "customer/K1"}),
    ],
)
def test_a_yen_too_many_in_the_ledger_is_caught(monkeypatch, check, table, where):
    game = sound_game()
    rows = game.exchange.rows

    def a_yen_more(asked):
        found = [row._asdict() for row in rows(asked)]
        for row in (row for row in found if asked == table and where.items() <= row.items()):
            row["amount"] = Fraction(row["amount"]) + 1
        return [SimpleNamespace(**row) for row in found]

    monkeypatch.setattr(game.exchange, "rows", a_yen_more)
    assert list(check(game))
