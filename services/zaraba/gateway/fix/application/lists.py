"""Take NewOrderList and MassQuote apart into the single requests that they hold."""

from __future__ import annotations

from zaraba.gateway.fix.application.order_fields import account_of, customer_of, self_match_of
from zaraba.gateway.fix.protocol import tags
from zaraba.gateway.fix.protocol.message import Message, message_of
from zaraba.gateway.orders.batches import sides_of
from zaraba.gateway.orders.fields import Fields, choice
from zaraba.messages.values import BatchKind, Reason

_KINDS = {"": BatchKind.NEW} | {k.value: k for k in BatchKind if k is not BatchKind.QUOTE}
_QUOTE_TAGS = {
    "instrument": tags.SYMBOL,
    "bid": tags.BID_PX,
    "offer": tags.OFFER_PX,
    "bid_qty": tags.BID_SIZE,
    "offer_qty": tags.OFFER_SIZE,
}


def list_kind(message: Message) -> BatchKind:
    return choice(message.get(tags.LIST_EXEC_INST), "ListExecInst(69)", _KINDS, Reason.UNSUPPORTED)


def list_entries(message: Message) -> list[Message]:
    """Split a NewOrderList into one message for each order, as if each had been sent alone."""
    head = [
        (tag, message.get(tag))
        for tag in (tags.MSG_SEQ_NUM, tags.MSG_TYPE, tags.POSS_DUP_FLAG)
        if tag in message
    ]
    return [message_of([*head, *entry]) for entry in message.split(tags.CL_ORD_ID)]


def quote_sides(message: Message) -> list[Fields]:
    shared = {"account": account_of(message), "self_match": self_match_of(message)}
    shared["customer"] = customer_of(message)
    return [
        side
        for entry in message.entries(tags.QUOTE_ENTRY_ID)
        for side in sides_of(
            shared
            | {name: entry.get(tag, "") for name, tag in _QUOTE_TAGS.items()}
            | {"id": f"{message.get(tags.QUOTE_ID)}.{entry[tags.QUOTE_ENTRY_ID]}"}
        )
    ]
