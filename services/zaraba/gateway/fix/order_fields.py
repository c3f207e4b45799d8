"""Read FIX order messages into the named text fields that admission takes."""

from __future__ import annotations

from decimal import Decimal

from zaraba.api import Order
from zaraba.gateway.fix.wire import Message
from zaraba.messages.values import Account, Reason, Side
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments import contract_code, is_strategy

GIVE_UP_FIRM, CONTRA_FIRM = "14", "17"
SIDES = {"1": Side.BUY, "2": Side.SELL}
_TIMES_IN_FORCE = {"": "day", "0": "day", "1": "gtc", "2": "day", "3": "ic", "4": "cv", "6": "gtc"}
# Tags that change what an order means, and that we therefore must not ignore.
_UNSUPPORTED = {
    18: "ExecInst",
    99: "StopPx",
    110: "MinQty",
    111: "MaxFloor",
    126: "ExpireTime",
    168: "EffectiveTime",
    210: "MaxShow",
    211: "PegOffsetValue",
    388: "DiscretionInst",
}
_OPTION_CLASSES = {"1": "call", "0": "put", "OC": "call", "OP": "put"}


def new_order_fields(message: Message) -> dict[str, str]:
    expire = message.get(432)
    if message.get(59) == "6" and not expire:
        raise Refusal(Reason.INVALID, "Good till date needs ExpireDate(432).")
    return _terms(message) | {
        "id": message.get(11),
        "side": _side(message),
        "tif": _time_in_force(message),
        "expire": expire and f"{expire[:4]}-{expire[4:6]}-{expire[6:]}",
        "account": account_of(message),
        "give_up": party(message, GIVE_UP_FIRM),
    }


def revision_fields(message: Message, order: Order | None) -> dict[str, str]:
    """`order` is the one to be replaced, if the gateway has heard of it yet."""
    if order is not None:
        unchanged = {
            "Side(54)": _side(message) == order.side,
            "OrdType(40)": (message.get(40) == "1") == (order.price is None),
            "TimeInForce(59)": 59 not in message or _time_in_force(message) == order.tif,
            "The account": not any(t in message for t in (1, 528, 581))
            or account_of(message) == order.account,
            "ExpireDate(432)": message.get(432) in ("", order.expire and f"{order.expire:%Y%m%d}"),
        }
        for name in (name for name, same in unchanged.items() if not same):
            raise Refusal(
                Reason.UNSUPPORTED,
                f"{name} cannot be replaced. Cancel the order and enter a new one.",
            )
    return _terms(message) | {"id": message.get(41)}


def selection_fields(tags: dict[int, str]) -> dict[str, str]:
    """Symbol names a contract or an instrument; a month and an option class narrow it."""
    symbol = tags.get(55, "")
    return {
        "instrument": "" if symbol in ("*", "[N/A]") else symbol,
        "month": tags.get(200, "")[:6],
        "option_class": _OPTION_CLASSES.get(
            tags.get(201) or tags.get(461, "")[:2], "unknown" if 201 in tags else ""
        ),
        "side": SIDES.get(tags.get(54, ""), tags.get(54, "")),
    }


def symbol_of(message: Message) -> str:
    """Symbol(55), or the strategy that the legs of a multileg message spell out."""
    legs = message.entries(600)
    if not legs:
        return message.get(55)
    shape = [(leg.get(624), Decimal(leg.get(623, 1))) for leg in legs]
    codes = {contract_code(leg[600]) for leg in legs}
    if shape != [("1", Decimal(1)), ("2", Decimal(1))] or len(codes) > 1:
        raise Refusal(
            Reason.UNKNOWN_INSTRUMENT,
            "These legs are no strategy. A calendar spread buys one lot of the near month and "
            "then sells one of the far month; Side(54) says which way it is traded.",
        )
    symbol = f"{codes.pop()}:calendar:{'/'.join(leg[600].partition('-')[2] for leg in legs)}"
    if is_strategy(message.get(55)) and message.get(55) != symbol:
        raise Refusal(Reason.INVALID, f"Symbol(55) is not what the legs make, which is {symbol}.")
    return symbol


def _terms(message: Message) -> dict[str, str]:
    for tag, name in _UNSUPPORTED.items():
        if tag in message:
            raise Refusal(Reason.UNSUPPORTED, f"Orders with {name}({tag}) are not offered.")
    if message.get(40) not in ("1", "2"):
        raise Refusal(Reason.UNSUPPORTED, "OrdType(40) must be 1 (market) or 2 (limit).")
    if (message.get(40) == "2") != (44 in message):
        raise Refusal(Reason.INVALID, "A limit order needs Price(44), and a market order has none.")
    return {"instrument": symbol_of(message), "qty": message.get(38), "price": message.get(44)}


def _side(message: Message) -> str:
    if message.get(54) not in SIDES:
        raise Refusal(Reason.UNSUPPORTED, "Side(54) must be 1 (buy) or 2 (sell).")
    return SIDES[message.get(54)]


def _time_in_force(message: Message) -> str:
    found = _TIMES_IN_FORCE.get(message.get(59))
    if found is None or (message.get(59) == "2" and message.get(40) != "1"):
        raise Refusal(
            Reason.UNSUPPORTED, f"This order cannot have TimeInForce(59) {quoted(message.get(59))}."
        )
    return "gis" if found == "day" and message.get(336) == "GIS" else found


def party(message: Message, *roles: str) -> str:
    return next((entry[448] for entry in message.entries(448) if entry.get(452) in roles), "")


def account_of(message: Message) -> str:
    is_customer = (
        message.get(1).lower() == "customer" or message.get(581) == "1" or message.get(528) == "A"
    )
    return Account.CUSTOMER if is_customer else Account.HOUSE
