"""Build the commands about trades, positions, settlement prices and collateral."""

from __future__ import annotations

import re
from decimal import ROUND_HALF_UP, Decimal

from zaraba.gateway.actions.request import Request
from zaraba.gateway.orders.fields import choice, read_price, required
from zaraba.gateway.orders.parsing import read_account
from zaraba.messages import commands as c
from zaraba.messages.values import PriceKind, Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.members import check_name, member_of
from zaraba.rulebook.numbers import parse_price
from zaraba.rulebook.settings.contract import Contract

_OVERRIDDEN = {"": PriceKind.DAILY, "daily": PriceKind.DAILY, "closing": PriceKind.CLOSING}
_RATE = re.compile(r"-?[0-9]{1,3}(\.[0-9]{1,12})?")


def final(request: Request) -> c.SetFinalPrice:
    symbol = required(request.fields, "instrument").upper()
    contract = request.venue.contracts.get(contract_code(symbol))
    # A month is taken as it is written, because a month of options is not an instrument.
    if contract is None or not re.fullmatch(r"\w+-[0-9]{4}", symbol):
        contract, symbol = request.instrument()
    price, rates = request.fields.get("price"), request.fields.get("rate", "").split()
    if contract.delivery and not (price or rates):
        units = None
    elif bool(price) == bool(rates):
        raise Refusal(Reason.INVALID, "Give either the final price or the published rate.")
    else:
        units = parse_price(price or _price_from(rates, contract), contract.decimals, 1)
    return c.SetFinalPrice(
        time_ns=request.time_ns, request=request.name, instrument=symbol, price=units
    )


def override(request: Request) -> c.OverridePrice:
    contract, symbol = request.instrument()
    kind = choice(request.fields.get("kind", ""), "kind", _OVERRIDDEN, Reason.INVALID)
    price = read_price(required(request.fields, "price"), contract)
    return c.OverridePrice(
        time_ns=request.time_ns,
        request=request.name,
        instrument=symbol,
        kind=kind,
        price=price,
        reason=request.reason(),
    )


def register(request: Request) -> c.RegisterGiveUp:
    return c.RegisterGiveUp(
        time_ns=request.time_ns,
        request=request.name,
        member=member_of(request.trader()),
        carrier=_counterparty(request),
    )


def give_up(request: Request) -> c.GiveUp:
    lots = request.lots() if request.fields.get("qty") else None
    request.scope()  # An unknown instrument is refused before the fields below are read.
    return c.GiveUp(
        time_ns=request.time_ns,
        request=request.name,
        trader=request.trader(),
        order_id=request.order_id(),
        carrier=_counterparty(request),
        lots=lots,
    )


def accept(request: Request) -> c.AnswerNotice:
    return _answer(request, accepts=True)


def decline(request: Request) -> c.AnswerNotice:
    return _answer(request, accepts=False)


def block(request: Request) -> c.ApplyForBlock:
    contract, symbol = request.instrument()
    trader, order_id = request.trader(), request.order_id()
    counterparty = _counterparty(request) if request.fields.get("counterparty") else ""
    side, lots, price = request.terms(contract)
    return c.ApplyForBlock(
        time_ns=request.time_ns,
        request=request.name,
        trader=trader,
        order_id=order_id,
        instrument=symbol,
        side=side,
        lots=lots,
        price=price,
        account=read_account(request.fields),
        counterparty=counterparty,
    )


def approve_block(request: Request) -> c.DecideBlock:
    return _decide_block(request, approves=True)


def refuse_block(request: Request) -> c.DecideBlock:
    return _decide_block(request, approves=False)


def stop_blocks(request: Request) -> c.SuspendBlocks:
    return _suspend_blocks(request, suspended=True)


def allow_blocks(request: Request) -> c.SuspendBlocks:
    return _suspend_blocks(request, suspended=False)


def challenge(request: Request) -> c.ChallengeTrade:
    _, number = request.trade()
    return c.ChallengeTrade(
        time_ns=request.time_ns,
        request=request.name,
        trader=request.trader(),
        trade_number=number,
        reason=request.reason(),
    )


def invalidate(request: Request) -> c.DecideTrade:
    return _decide_trade(request, invalidates=True)


def uphold(request: Request) -> c.DecideTrade:
    return _decide_trade(request, invalidates=False)


def correct(request: Request) -> c.CorrectError:
    contract, symbol = request.instrument()
    side, lots, price = request.terms(contract)
    return c.CorrectError(
        time_ns=request.time_ns,
        request=request.name,
        member=request.member(),
        instrument=symbol,
        side=side,
        lots=lots,
        price=price,
        reason=request.reason(),
    )


def offset(request: Request) -> c.DeclareOffset:
    _, symbol = request.instrument()
    return c.DeclareOffset(
        time_ns=request.time_ns,
        request=request.name,
        trader=request.trader(),
        account=read_account(request.fields),
        instrument=symbol,
        lots=request.lots(),
    )


def exercise(request: Request) -> c.Exercise:
    _, symbol = request.instrument()
    return c.Exercise(
        time_ns=request.time_ns,
        request=request.name,
        trader=request.trader(),
        account=read_account(request.fields),
        instrument=symbol,
        lots=request.lots(),
    )


def collateral(request: Request) -> c.MoveCollateral:
    currency = request.fields.get("currency", request.first_contract().currency)[:10].upper()
    amount = required(request.fields, "amount")[:40]
    return c.MoveCollateral(
        time_ns=request.time_ns,
        request=request.name,
        member=request.member(),
        account=read_account(request.fields),
        currency=currency,
        amount=amount,
    )


def swap(request: Request) -> c.LoadSwap:
    contract, _ = request.instrument()
    return c.LoadSwap(
        time_ns=request.time_ns,
        request=request.name,
        contract=contract.code,
        day=request.day() if request.fields.get("date") else None,
        amount=required(request.fields, "amount")[:40],
    )


def tender(request: Request) -> c.Tender:
    _, symbol = request.instrument()
    return c.Tender(
        time_ns=request.time_ns,
        request=request.name,
        trader=request.trader(),
        account=read_account(request.fields),
        instrument=symbol,
        bond=check_name(request.fields.get("bond", ""), "bond"),
        lots=0 if request.fields.get("qty") == "0" else request.lots(),
    )


def deliver(request: Request) -> c.Deliver:
    _, symbol = request.instrument()
    return c.Deliver(time_ns=request.time_ns, request=request.name, instrument=symbol)


def _answer(request: Request, accepts: bool) -> c.AnswerNotice:
    trader, order_id, sender = request.trader(), request.order_id(), request.trader("counterparty")
    request.scope()  # An unknown instrument is refused before the fields below are read.
    return c.AnswerNotice(
        time_ns=request.time_ns,
        request=request.name,
        trader=trader,
        order_id=order_id,
        sender=sender,
        accepts=accepts,
        account=read_account(request.fields),
    )


def _decide_block(request: Request, approves: bool) -> c.DecideBlock:
    request.scope()  # An unknown instrument is refused before the fields below are read.
    return c.DecideBlock(
        time_ns=request.time_ns,
        request=request.name,
        trader=request.trader(),
        order_id=request.order_id(),
        approves=approves,
    )


def _suspend_blocks(request: Request, suspended: bool) -> c.SuspendBlocks:
    target = request.scope()
    if request.names_member():
        target = request.member()
    return c.SuspendBlocks(
        time_ns=request.time_ns, request=request.name, target=target, suspended=suspended
    )


def _decide_trade(request: Request, invalidates: bool) -> c.DecideTrade:
    _, number = request.trade()
    return c.DecideTrade(
        time_ns=request.time_ns,
        request=request.name,
        trade_number=number,
        invalidates=invalidates,
        payer=request.member() if request.names_member() else "",
        reason=request.reason(),
    )


def _counterparty(request: Request) -> str:
    return member_of(request.trader("counterparty"))


def _price_from(rates: list[str], contract: Contract) -> str:
    """The price is 100 less the rate, or less the mean of several rates, rounded half up first."""
    decimals = contract.settlement.rate_decimals
    if decimals is None:
        raise Refusal(
            Reason.UNSUPPORTED, f"{contract.code} is not settled on a rate. Give the price."
        )
    if not all(_RATE.fullmatch(rate) for rate in rates):
        raise Refusal(
            Reason.INVALID, "A rate is a percentage such as 0.12786, with spaces between several."
        )
    mean = sum(map(Decimal, rates), Decimal(0)) / len(rates)
    return f"{100 - mean.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP):f}"
