"""Take NewOrderList and MassQuote apart into the single requests that they hold."""

from __future__ import annotations

from zaraba.gateway.fix.order_fields import account_of, self_match_of
from zaraba.gateway.fix.wire import Message
from zaraba.gateway.orders.batches import sides_of
from zaraba.gateway.orders.fields import Fields, choice
from zaraba.messages.values import BatchKind, Reason

_KINDS = {"": BatchKind.NEW} | {k.value: k for k in BatchKind if k is not BatchKind.QUOTE}
_QUOTE_TAGS = {"instrument": 55, "bid": 132, "offer": 133, "bid_qty": 134, "offer_qty": 135}


def list_kind(message: Message) -> BatchKind:
    return choice(message.get(69), "ListExecInst(69)", _KINDS, Reason.UNSUPPORTED)


def list_entries(message: Message) -> list[Message]:
    """Each as if it had been sent alone."""
    head = [(tag, message.get(tag)) for tag in (34, 35, 43) if tag in message]
    return [Message([*head, *entry]) for entry in message.split(11)]


def quote_sides(message: Message) -> list[Fields]:
    shared = {"account": account_of(message), "self_match": self_match_of(message)}
    return [
        side
        for entry in message.entries(299)
        for side in sides_of(
            shared
            | {name: entry.get(tag, "") for name, tag in _QUOTE_TAGS.items()}
            | {"id": f"{message.get(117)}.{entry[299]}"}
        )
    ]
