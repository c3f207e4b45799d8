"""A trader's requests that are not orders: opening a strategy market, and asking for a quote."""

from __future__ import annotations

from zaraba.api import Trader
from zaraba.gateway.fix.market_messages import quote_request, security
from zaraba.gateway.fix.order_fields import symbol_of
from zaraba.gateway.fix.session import Session
from zaraba.gateway.fix.wire import Message
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.shards.market_view import describe_instrument
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

_ACCEPTED, _REJECTED = 1, 5  # SecurityResponseType(323).
_UNKNOWN_SYMBOL, _OTHER = 1, 99  # QuoteRequestRejectReason(658).


async def define_security(gateway: Gateway, session: Session, login: Trader, ask: Message) -> None:
    head = [(320, ask.get(320)), (322, session.next_out)]
    try:
        symbol = gateway.market.symbol_for(symbol_of(ask, gateway.market.venue))
        await gateway.operations.act(login, "create_strategy", {"instrument": symbol})
        book = gateway.market.book(symbol)
    except Refusal as refusal:
        session.send("d", [*head, (323, _REJECTED), (58, f"{refusal.reason}: {refusal.message}")])
        return
    tags = security(describe_instrument(book), book.instrument.month)
    session.send("d", [*head, (323, _ACCEPTED), *tags])


async def request_quote(gateway: Gateway, session: Session, login: Trader, ask: Message) -> None:
    try:
        if ask.get(146) != "1":
            raise Refusal(Reason.UNSUPPORTED, "Ask for one instrument at a time.")
        symbol = gateway.market.symbol_for(symbol_of(ask, gateway.market.venue))
        fields = {"instrument": symbol} | ({"qty": ask.get(38)} if 38 in ask else {})
        await gateway.operations.act(login, "request_quote", fields)
    except Refusal as refusal:
        reason = _UNKNOWN_SYMBOL if refusal.reason is Reason.UNKNOWN_INSTRUMENT else _OTHER
        about = [(131, ask.get(131)), (658, reason), (146, 1), (55, ask.get(55) or "[N/A]")]
        session.send("AG", [*about, (58, f"{refusal.reason}: {refusal.message}")])
        return
    session.send("R", quote_request(ask.get(131), symbol, ask.get(38) or None))
