"""Read FIX order messages into the named text fields that admission takes."""

from __future__ import annotations

from decimal import Decimal

from zaraba.api import Order
from zaraba.gateway.fix.dictionary import LOSS_CUT, SELF_MATCH
from zaraba.gateway.fix.wire import Message
from zaraba.messages.events import Leg
from zaraba.messages.values import Account, Reason, Side
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import contract_code, is_strategy
from zaraba.rulebook.instruments.symbols import read_symbol, strategies_of
from zaraba.rulebook.numbers import parse_lots
from zaraba.rulebook.settings.venue import Venue

GIVE_UP_FIRM, CONTRA_FIRM = "14", "17"
SIDES = {"1": Side.BUY, "2": Side.SELL}
_TIMES_IN_FORCE = {"": "day", "0": "day", "1": "gtc", "2": "day", "3": "ic", "4": "cv", "6": "gtc"}
# Tags that change what an order means, and that we therefore must not ignore.
_UNSUPPORTED = {
    126: "ExpireTime",
    168: "EffectiveTime",
    210: "MaxShow",
    211: "PegOffsetValue",
    388: "DiscretionInst",
}
_POST_ONLY, _AS_MARKET_MAKER = "6", "5"
_SELF_MATCHES = {"1": "cancel_incoming", "2": "cancel_resting", "3": "cancel_both"}
_OPTION_CLASSES = {"1": "call", "0": "put", "OC": "call", "OP": "put"}


def new_order_fields(message: Message, venue: Venue) -> dict[str, str]:
    if message.get(59) == "6" and 432 not in message:
        raise Refusal(Reason.INVALID, "Good till date needs ExpireDate(432).")
    is_makers = _AS_MARKET_MAKER in message.get(529).split()
    return _terms(message, venue) | {
        "id": message.get(11),
        "side": _side(message),
        "tif": _time_in_force(message),
        "expire": _expiry(message),
        "account": account_of(message),
        "give_up": party(message, GIVE_UP_FIRM),
        "min_qty": message.get(110),
        "trigger": message.get(99),
        "display_qty": message.get(111),
        "post_only": "true" if 18 in message else "",
        "self_match": self_match_of(message),
        "type": "loss_cut" if message.get(LOSS_CUT) == "Y" else "mm" * is_makers,
        "oco": message.get(583),
    }


def revision_fields(message: Message, order: Order | None, venue: Venue) -> dict[str, str]:
    """`order` is the one to be replaced, if the gateway has heard of it yet."""
    terms = _terms(message, venue)
    if order is not None:
        unchanged = {
            "Side(54)": _side(message) == order.side,
            "OrdType(40)": (44 in message) == (order.price is not None),
            "TimeInForce(59)": 59 not in message or _time_in_force(message) == order.tif,
            "The account": not any(t in message for t in (1, 528, 581))
            or account_of(message) == order.account,
            "StopPx(99)": _keeps(message, 99, order.trigger),
            "MinQty(110)": _keeps(message, 110, order.min_qty),
            "MaxFloor(111)": _keeps(message, 111, order.display_qty),
            "ExecInst(18)": 18 not in message or order.post_only,
            "Self-match prevention": self_match_of(message) in ("", order.self_match),
        }
        for name in (name for name, same in unchanged.items() if not same):
            raise Refusal(
                Reason.UNSUPPORTED,
                f"{name} cannot be replaced. Cancel the order and enter a new one.",
            )
    return terms | {"id": message.get(41), "expire": _expiry(message)}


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


def symbol_of(message: Message, venue: Venue) -> str:
    """Symbol(55), a market reference, or the strategy that the legs of a message spell out."""
    entries, given = message.entries(600), message.get(55)
    if not entries:
        return message.get(48) if given in ("", "[N/A]") and message.get(22) == "8" else given
    legs = []
    for entry in entries:
        lots = parse_lots(entry.get(623, "1"))
        if entry.get(624) not in SIDES:
            raise Refusal(Reason.INVALID, "Each leg needs LegSide(624), 1 (buy) or 2 (sell).")
        legs.append(Leg(entry[600], lots if entry[624] == "1" else -lots))
    if len({contract_code(leg.instrument) for leg in legs}) > 1:
        raise Refusal(Reason.UNKNOWN_INSTRUMENT, "A strategy's legs are in one contract.")
    named = read_symbol(venue, given)[1] if is_strategy(given) else ""
    symbols = strategies_of(venue.contract(contract_code(legs[0].instrument)), legs)
    if named and named not in symbols:
        raise Refusal(
            Reason.INVALID, f"Symbol(55) is not what the legs make, which is {symbols[0]}."
        )
    return named or symbols[0]


def self_match_of(message: Message) -> str:
    return _SELF_MATCHES.get(message.get(SELF_MATCH), message.get(SELF_MATCH))


def _terms(message: Message, venue: Venue) -> dict[str, str]:
    for tag, name in _UNSUPPORTED.items():
        if tag in message:
            raise Refusal(Reason.UNSUPPORTED, f"Orders with {name}({tag}) are not offered.")
    if message.get(18) not in ("", _POST_ONLY):
        raise Refusal(Reason.UNSUPPORTED, "ExecInst(18) can only be 6, for post-only.")
    if (kind := message.get(40)) not in ("1", "2", "3", "4"):
        cause = "OrdType(40) must be 1 (market), 2 (limit), 3 (stop) or 4 (stop limit)."
        raise Refusal(Reason.UNSUPPORTED, cause)
    if (kind in "24") != (44 in message):
        raise Refusal(Reason.INVALID, "A limit order needs Price(44), and a market order has none.")
    if (kind in "34") != (99 in message):
        raise Refusal(Reason.INVALID, "A stop order needs StopPx(99), and no other has one.")
    symbol = symbol_of(message, venue)
    return {"instrument": symbol, "qty": message.get(38), "price": message.get(44)}


def _keeps(message: Message, tag: int, value: Decimal | int | None) -> bool:
    return tag not in message or Decimal(message.get(tag)) == value


def _expiry(message: Message) -> str:
    text = message.get(432)
    return text and f"{text[:4]}-{text[4:6]}-{text[6:]}"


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
