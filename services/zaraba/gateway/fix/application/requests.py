"""Answer SecurityDefinitionRequest, which opens a strategy market, and QuoteRequest."""

from __future__ import annotations

from zaraba.api import Trader
from zaraba.gateway.fix.application.market_messages import quote_request, security
from zaraba.gateway.fix.application.order_fields import symbol_of
from zaraba.gateway.fix.protocol import msg_types, tags
from zaraba.gateway.fix.protocol.message import Message
from zaraba.gateway.fix.protocol.session import Session
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.shards.market_view import describe_instrument
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

_ACCEPTED, _REJECTED = 1, 5  # SecurityResponseType(323).
_UNKNOWN_SYMBOL, _OTHER = 1, 99  # QuoteRequestRejectReason(658).


async def define_security(gateway: Gateway, session: Session, login: Trader, ask: Message) -> None:
    head = [
        (tags.SECURITY_REQ_ID, ask.get(tags.SECURITY_REQ_ID)),
        (tags.SECURITY_RESPONSE_ID, session.next_out),
    ]
    try:
        symbol = gateway.market.symbol_for(symbol_of(ask, gateway.market.venue))
        await gateway.operations.act(login, "create_strategy", {"instrument": symbol})
        book = gateway.market.book(symbol)
    except Refusal as refusal:
        session.send(
            msg_types.SECURITY_DEFINITION,
            [
                *head,
                (tags.SECURITY_RESPONSE_TYPE, _REJECTED),
                (tags.TEXT, f"{refusal.reason}: {refusal.message}"),
            ],
        )
        return
    body = security(describe_instrument(book), book.instrument.month)
    session.send(
        msg_types.SECURITY_DEFINITION, [*head, (tags.SECURITY_RESPONSE_TYPE, _ACCEPTED), *body]
    )


async def request_quote(gateway: Gateway, session: Session, login: Trader, ask: Message) -> None:
    try:
        if ask.get(tags.NO_RELATED_SYM) != "1":
            raise Refusal(Reason.UNSUPPORTED, "Ask for one instrument at a time.")
        symbol = gateway.market.symbol_for(symbol_of(ask, gateway.market.venue))
        fields = {"instrument": symbol} | (
            {"qty": ask.get(tags.ORDER_QTY)} if tags.ORDER_QTY in ask else {}
        )
        await gateway.operations.act(login, "request_quote", fields)
    except Refusal as refusal:
        reason = _UNKNOWN_SYMBOL if refusal.reason is Reason.UNKNOWN_INSTRUMENT else _OTHER
        about = [
            (tags.QUOTE_REQ_ID, ask.get(tags.QUOTE_REQ_ID)),
            (tags.QUOTE_REQUEST_REJECT_REASON, reason),
            (tags.NO_RELATED_SYM, 1),
            (tags.SYMBOL, ask.get(tags.SYMBOL) or "[N/A]"),
        ]
        session.send(
            msg_types.QUOTE_REQUEST_REJECT,
            [*about, (tags.TEXT, f"{refusal.reason}: {refusal.message}")],
        )
        return
    session.send(
        msg_types.QUOTE_REQUEST,
        quote_request(ask.get(tags.QUOTE_REQ_ID), symbol, ask.get(tags.ORDER_QTY) or None),
    )
