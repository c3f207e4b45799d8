"""Turn requests about trades, positions, prices and collateral into commands."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Callable, Sequence
from decimal import ROUND_HALF_UP, Decimal
from functools import partial

from zaraba.gateway.actions.request import Request, Routed
from zaraba.gateway.orders.fields import Fields, choice, read_price, required
from zaraba.gateway.orders.parsing import read_account, read_side
from zaraba.messages import commands as c
from zaraba.messages.events import Event, Rejected
from zaraba.messages.values import PriceKind, Reason, Side
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.members import check_name, member_of
from zaraba.rulebook.numbers import parse_lots, parse_price
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue

MAX_LINK_POSITIONS = 5_000  # They travel in one record of the log.
# These name an order that may have ended, so every shard is asked and one is enough.
ASKED_OF_ANY_SHARD = ("give_up", "accept", "decline", "approve_block", "refuse_block")
_OVERRIDDEN = {"": PriceKind.DAILY, "daily": PriceKind.DAILY, "closing": PriceKind.CLOSING}
_RATE = re.compile(r"-?[0-9]{1,3}(\.[0-9]{1,12})?")


def deciding_answer(action: str, answers: Sequence[Event]) -> Event:
    """Of several shards' answers, the one that stands for the request."""
    refusals = [answer for answer in answers if isinstance(answer, Rejected)]
    if action in ASKED_OF_ANY_SHARD and len(refusals) < len(answers):
        return next(answer for answer in answers if not isinstance(answer, Rejected))
    refusals.sort(key=lambda refusal: refusal.reason is Reason.UNKNOWN_ORDER)
    return refusals[0] if refusals else answers[0]


def link_command(venue: Venue, rows: Sequence[Fields], time_ns: int, name: str) -> Routed:
    """A file is known by its positions and their date, in whatever order or spelling."""
    if not 0 < len(rows) <= MAX_LINK_POSITIONS:
        raise Refusal(
            Reason.INVALID, f"A link file holds from 1 to {MAX_LINK_POSITIONS} positions."
        )
    positions, contents, shards = [], [], set()
    for number, fields in enumerate(rows, 1):
        request = Request(venue, fields, time_ns, name)
        try:
            contract, symbol = request.instrument()
            link = c.LinkPosition(
                request.member(),
                read_account(fields),
                symbol,
                *_terms(request, contract),
                _leaves(fields),
            )
            contents.append(json.dumps([str(value) for value in (request.day(), *link.values())]))
        except Refusal as refusal:
            raise Refusal(refusal.reason, f"Position {number}: {refusal.message}") from None
        positions.append(link)
        shards.add(contract.shard)
    if len(shards) > 1:
        raise Refusal(
            Reason.INVALID, "These contracts are on different shards. Give each its own file."
        )
    digest = hashlib.sha256("".join(sorted(contents)).encode()).hexdigest()
    return list(shards), c.LoadLink(time_ns, name, digest, positions)


def _leaves(fields: Fields) -> bool:
    direction = fields.get("direction", "")
    if direction.lower() not in ("", "in", "out"):
        raise Refusal(Reason.INVALID, f"The direction {quoted(direction)} is neither in nor out.")
    return direction.lower() == "out"


def _terms(request: Request, contract: Contract) -> tuple[Side, int, int]:
    fields = request.fields
    return (
        read_side(required(fields, "side")),
        _lots(request),
        read_price(required(fields, "price"), contract),
    )


def _lots(request: Request) -> int:
    return parse_lots(request.fields.get("qty", ""))


def _counterparty(request: Request) -> str:
    return member_of(request.trader("counterparty"))


def _trade(request: Request) -> tuple[list[str], int]:
    text = required(request.fields, "trade")
    shard, _, number = text.rpartition(".")
    if shard not in request.venue.shards or not re.fullmatch("[0-9]{1,15}", number):
        raise Refusal(
            Reason.UNKNOWN_ORDER, f"There is no trade {quoted(text)}. Write it as SHARD.NUMBER."
        )
    return [shard], int(number)


def _final(request: Request) -> Routed:
    symbol = required(request.fields, "instrument").upper()
    contract = request.venue.contracts.get(contract_code(symbol))
    if contract is None or not re.fullmatch(
        r"\w+-[0-9]{4}", symbol
    ):  # An option's month is no symbol.
        contract, symbol = request.instrument()
    price, rates = request.fields.get("price"), request.fields.get("rate", "").split()
    if contract.delivery and not (price or rates):
        return [contract.shard], c.SetFinalPrice(*request.header, symbol, None)
    if bool(price) == bool(rates):
        raise Refusal(Reason.INVALID, "Give either the final price or the published rate.")
    units = parse_price(price or _price_from(rates, contract), contract.decimals, 1)
    return [contract.shard], c.SetFinalPrice(*request.header, symbol, units)


def _price_from(rates: list[str], contract: Contract) -> str:
    """100 less the rate, or the mean of a month's daily rates, rounded half up."""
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


def _override(request: Request) -> Routed:
    contract, symbol = request.instrument()
    kind = choice(request.fields.get("kind", ""), "kind", _OVERRIDDEN, Reason.INVALID)
    price = read_price(required(request.fields, "price"), contract)
    return [contract.shard], c.OverridePrice(*request.header, symbol, kind, price, request.reason())


def _register(request: Request) -> Routed:
    return request.venue.shards, c.RegisterGiveUp(
        *request.header, member_of(request.trader()), _counterparty(request)
    )


def _give_up(request: Request) -> Routed:
    lots = _lots(request) if request.fields.get("qty") else None
    return request.scope()[0], c.GiveUp(
        *request.header, request.trader(), request.order_id(), _counterparty(request), lots
    )


def _answer(accepts: bool, request: Request) -> Routed:
    names = request.trader(), request.order_id(), request.trader("counterparty")
    return request.scope()[0], c.AnswerNotice(
        *request.header, *names, accepts, read_account(request.fields)
    )


def _block(request: Request) -> Routed:
    contract, symbol = request.instrument()
    names = request.trader(), request.order_id(), symbol
    counterparty = _counterparty(request) if request.fields.get("counterparty") else ""
    side, lots, price = _terms(request, contract)
    account = read_account(request.fields)
    return [contract.shard], c.ApplyForBlock(
        *request.header, *names, side, lots, price, account, counterparty
    )


def _decide_block(approves: bool, request: Request) -> Routed:
    return request.scope()[0], c.DecideBlock(
        *request.header, request.trader(), request.order_id(), approves
    )


def _suspend_blocks(suspended: bool, request: Request) -> Routed:
    shards, target = request.scope()
    if request.fields.get("member") or request.fields.get("trader"):
        target = request.member()
    return shards, c.SuspendBlocks(*request.header, target, suspended)


def _challenge(request: Request) -> Routed:
    shards, number = _trade(request)
    return shards, c.ChallengeTrade(*request.header, request.trader(), number, request.reason())


def _decide_trade(invalidates: bool, request: Request) -> Routed:
    shards, number = _trade(request)
    payer = request.member() if request.fields.get("member") or request.fields.get("trader") else ""
    return shards, c.DecideTrade(*request.header, number, invalidates, payer, request.reason())


def _correct(request: Request) -> Routed:
    contract, symbol = request.instrument()
    side, lots, price = _terms(request, contract)
    return [contract.shard], c.CorrectError(
        *request.header, request.member(), symbol, side, lots, price, request.reason()
    )


def _close(command: type[c.DeclareOffset | c.Exercise], request: Request) -> Routed:
    contract, symbol = request.instrument()
    return [contract.shard], command(
        *request.header, request.trader(), read_account(request.fields), symbol, _lots(request)
    )


def _collateral(request: Request) -> Routed:
    fields, first = request.fields, next(iter(request.venue.contracts.values()))
    money = fields.get("currency", first.currency)[:10].upper(), required(fields, "amount")[:40]
    return [first.shard], c.MoveCollateral(
        *request.header, request.member(), read_account(fields), *money
    )


def _swap(request: Request) -> Routed:
    (contract, _), fields = request.instrument(), request.fields
    day = request.day() if fields.get("date") else None
    return [contract.shard], c.LoadSwap(
        *request.header, contract.code, day, required(fields, "amount")[:40]
    )


def _tender(request: Request) -> Routed:
    (contract, symbol), fields = request.instrument(), request.fields
    seller, bond = (
        (request.trader(), read_account(fields)),
        check_name(fields.get("bond", ""), "bond"),
    )
    lots = 0 if fields.get("qty") == "0" else _lots(request)
    return [contract.shard], c.Tender(*request.header, *seller, symbol, bond, lots)


def _deliver(request: Request) -> Routed:
    contract, symbol = request.instrument()
    return [contract.shard], c.Deliver(*request.header, symbol)


CLEARING_ACTIONS: dict[str, Callable[[Request], Routed]] = {
    "final": _final,
    "override": _override,
    "register": _register,
    "give_up": _give_up,
    "accept": partial(_answer, True),
    "decline": partial(_answer, False),
    "block": _block,
    "approve_block": partial(_decide_block, True),
    "refuse_block": partial(_decide_block, False),
    "stop_blocks": partial(_suspend_blocks, True),
    "allow_blocks": partial(_suspend_blocks, False),
    "challenge": _challenge,
    "invalidate": partial(_decide_trade, True),
    "uphold": partial(_decide_trade, False),
    "correct": _correct,
    "offset": partial(_close, c.DeclareOffset),
    "exercise": partial(_close, c.Exercise),
    "collateral": _collateral,
    "swap": _swap,
    "tender": _tender,
    "deliver": _deliver,
}
