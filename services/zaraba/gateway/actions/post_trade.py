"""Build the commands about trades, positions, settlement prices and collateral."""

from __future__ import annotations

import re
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from zaraba.gateway.actions.catalogue import MAX_LEGS
from zaraba.gateway.actions.request import Request, is_market_wide
from zaraba.gateway.orders.fields import choice, read_price, required
from zaraba.gateway.orders.parsing import read_account, read_customer, read_side
from zaraba.messages import commands as c
from zaraba.messages.values import PriceKind, Reason, Side
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.members import check_name, member_of
from zaraba.rulebook.numbers import parse_price
from zaraba.rulebook.settings.contract import Contract

_OVERRIDDEN = {"": PriceKind.DAILY} | {
    kind.value: kind for kind in (PriceKind.DAILY, PriceKind.CLOSING, PriceKind.FINAL)
}
_RATE = re.compile(r"-?[0-9]{1,3}(\.[0-9]{1,12})?")


class _Fills(NamedTuple):
    """These narrow down the fills that a give-up, or an answer to one, is about."""

    order_id: str
    instrument: str
    trade_number: int
    side: Side | None


def final(request: Request) -> c.SetFinalPrice:
    contract, symbol = _expiring(request)
    price, rates = request.fields.get("price"), request.fields.get("rate", "").split()
    if contract.delivery and not (price or rates):
        units = None
    elif bool(price) == bool(rates):
        raise Refusal(Reason.INVALID, "Give either the final price or the published rate.")
    else:
        units = parse_price(price or _price_from(rates, contract), contract.decimals, 1)
    return c.SetFinalPrice(
        time_ns=request.time_ns,
        request=request.name,
        instrument=symbol,
        price=units,
        reason=request.reason() if request.fields.get("reason") else "",
    )


def override(request: Request) -> c.OverridePrice:
    kind = choice(request.fields.get("kind", ""), "kind", _OVERRIDDEN, Reason.INVALID)
    if kind is PriceKind.FINAL:
        contract, symbol = _expiring(request)
        price = parse_price(required(request.fields, "price"), contract.decimals, 1)
    else:
        contract, symbol = request.instrument()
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
    fills = _fills(request)
    return c.GiveUp(
        time_ns=request.time_ns,
        request=request.name,
        trader=request.trader(),
        order_id=fills.order_id,
        carrier=_counterparty(request),
        lots=lots,
        instrument=fills.instrument,
        trade_number=fills.trade_number,
        side=fills.side,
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
        customer=read_customer(request.fields),
        counterparty=counterparty,
        give_up=member_of(request.trader("give_up")) if request.fields.get("give_up") else "",
        legs=_legs(request, contract.shard),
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


def review(request: Request) -> c.ReviewTrade:
    _, number = request.trade()
    return c.ReviewTrade(
        time_ns=request.time_ns, request=request.name, trade_number=number, reason=request.reason()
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
        customer=read_customer(request.fields),
    )


def offset(request: Request) -> c.Command:
    return _of_held_lots(c.DeclareOffset, request)


def exercise(request: Request) -> c.Command:
    return _of_held_lots(c.Exercise, request)


def abandon(request: Request) -> c.Command:
    return _of_held_lots(c.Abandon, request)


def _of_held_lots(
    kind: type[c.DeclareOffset | c.Exercise | c.Abandon], request: Request
) -> c.Command:
    _, symbol = request.instrument()
    return kind(
        time_ns=request.time_ns,
        request=request.name,
        trader=request.trader(),
        account=read_account(request.fields),
        customer=read_customer(request.fields),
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
        customer=read_customer(request.fields),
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
        customer=read_customer(request.fields),
        instrument=symbol,
        bond=check_name(request.fields.get("bond", ""), "bond"),
        lots=0 if request.fields.get("qty") == "0" else request.lots(),
    )


def deliver(request: Request) -> c.Deliver:
    _, symbol = request.instrument()
    return c.Deliver(time_ns=request.time_ns, request=request.name, instrument=symbol)


def _expiring(request: Request) -> tuple[Contract, str]:
    symbol = required(request.fields, "instrument").upper()
    contract = request.venue.contracts.get(contract_code(symbol))
    # A month is taken as it is written, because a month of options is not an instrument.
    if contract is None or not re.fullmatch(r"\w+-[0-9]{4}", symbol):
        return request.instrument()
    return contract, symbol


def _fills(request: Request) -> _Fills:
    fields = request.fields
    instrument = "" if is_market_wide(fields) else request.scope()
    number = request.trade()[1] if fields.get("trade") else 0
    if fields.get("trade") and not number:  # The command takes 0 to mean any trade.
        raise Refusal(Reason.UNKNOWN_ORDER, "Trades are numbered from 1.")
    return _Fills(
        order_id=request.order_id() if fields.get("id") or not number else "",
        instrument=instrument,
        trade_number=number,
        side=read_side(fields["side"]) if fields.get("side") else None,
    )


def _legs(request: Request, shard: str) -> list[c.BlockLeg]:
    if len(request.legs) > MAX_LEGS:
        cause = f"A combination has at most {MAX_LEGS} orders besides its first."
        raise Refusal(Reason.UNSUPPORTED, cause)
    legs = []
    for fields in request.legs:
        leg = replace(request, fields=fields)
        contract, symbol = leg.instrument()
        if contract.shard != shard:
            cause = (
                f"{symbol} is on another shard than the first order, so they cannot be combined."
            )
            raise Refusal(Reason.UNSUPPORTED, cause)
        side, lots, price = leg.terms(contract)
        legs.append(
            c.BlockLeg(
                order_id=leg.order_id(), instrument=symbol, side=side, lots=lots, price=price
            )
        )
    return legs


def _answer(request: Request, accepts: bool) -> c.AnswerNotice:
    trader, fills, sender = request.trader(), _fills(request), request.trader("counterparty")
    return c.AnswerNotice(
        time_ns=request.time_ns,
        request=request.name,
        trader=trader,
        order_id=fills.order_id,
        sender=sender,
        accepts=accepts,
        account=read_account(request.fields),
        customer=read_customer(request.fields),
        instrument=fills.instrument,
        trade_number=fills.trade_number,
        side=fills.side,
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
