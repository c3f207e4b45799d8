"""Read FIX order messages into the named text fields that order entry takes from any protocol."""

from __future__ import annotations

from decimal import Decimal
from typing import Final

from zaraba.gateway.fix.protocol import tags
from zaraba.gateway.fix.protocol.message import Message
from zaraba.messages.events import Leg
from zaraba.messages.values import Account, Reason, Side
from zaraba.order_reports.records import NO_TERMS, OrderRecord
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import contract_code, is_strategy
from zaraba.rulebook.instruments.symbols import read_symbol, strategies_of
from zaraba.rulebook.numbers import parse_lots
from zaraba.rulebook.settings.venue import Venue

GIVE_UP_FIRM, CONTRA_FIRM = "14", "17"
SIDES: Final = {"1": Side.BUY, "2": Side.SELL}
_TIMES_IN_FORCE: Final = {
    "": "day",
    "0": "day",
    "1": "gtc",
    "2": "day",
    "3": "ic",
    "4": "cv",
    "6": "gtc",
}
# These tags change what an order means, so they must be refused and not ignored.
_UNSUPPORTED = {
    tags.EXPIRE_TIME: "ExpireTime",
    tags.EFFECTIVE_TIME: "EffectiveTime",
    tags.MAX_SHOW: "MaxShow",
    tags.PEG_OFFSET_VALUE: "PegOffsetValue",
    tags.DISCRETION_INST: "DiscretionInst",
}
_UNSUPPORTED_TAGS: Final = list(_UNSUPPORTED)
# Most orders have none of these, and are spared the reading of each.
_RARER_TERMS: Final = [
    tags.EXPIRE_DATE,
    tags.PARTY_ID,
    tags.MIN_QTY,
    tags.STOP_PX,
    tags.MAX_FLOOR,
    tags.EXEC_INST,
    tags.SELF_MATCH_PREVENTION_INSTRUCTION,
    tags.LOSS_CUT,
    tags.ORDER_RESTRICTIONS,
    tags.CL_ORD_LINK_ID,
]
_POST_ONLY: Final = "6"
_AS_MARKET_MAKER: Final = "5"
_SELF_MATCHES = {"1": "cancel_incoming", "2": "cancel_resting", "3": "cancel_both"}
_OPTION_CLASSES = {"1": "call", "0": "put", "OC": "call", "OP": "put"}


def new_order_fields(message: Message, venue: Venue) -> dict[str, str]:
    if message.get(tags.TIME_IN_FORCE) == "6" and tags.EXPIRE_DATE not in message:
        raise Refusal(Reason.INVALID, "Good till date needs ExpireDate(432).")
    fields = _terms(message, venue)
    fields["id"], fields["side"] = message.get(tags.CL_ORD_ID), _side(message)
    fields["tif"], fields["account"] = _time_in_force(message), account_of(message)
    if fields["account"] == Account.CUSTOMER:
        fields["customer"] = customer_of(message)
    if any(message.place_of(tag) >= 0 for tag in _RARER_TERMS):
        is_makers = _AS_MARKET_MAKER in message.get(tags.ORDER_RESTRICTIONS).split()
        fields |= {
            "expire": _expiry(message),
            "give_up": party(message, GIVE_UP_FIRM),
            "min_qty": message.get(tags.MIN_QTY),
            "trigger": message.get(tags.STOP_PX),
            "display_qty": message.get(tags.MAX_FLOOR),
            "post_only": "true" if tags.EXEC_INST in message else "",
            "self_match": self_match_of(message),
            "type": "loss_cut" if message.get(tags.LOSS_CUT) == "Y" else "mm" * is_makers,
            "oco": message.get(tags.CL_ORD_LINK_ID),
        }
    return fields


def revision_fields(message: Message, order: OrderRecord | None, venue: Venue) -> dict[str, str]:
    """Read a cancel/replace request, and refuse it if it changes a term that cannot be amended.

    `order` is the order to be replaced, or None if the gateway has not heard of it yet.
    """
    terms = _terms(message, venue)
    if order is not None:
        was = order.terms or NO_TERMS
        unchanged = {
            "Side(54)": _side(message) == order.side,
            "OrdType(40)": (tags.PRICE in message) == (order.price is not None),
            "TimeInForce(59)": tags.TIME_IN_FORCE not in message
            or _time_in_force(message) == order.tif,
            "The account": _keeps_account(message, order),
            "StopPx(99)": _keeps(message, tags.STOP_PX, was.trigger),
            "MinQty(110)": _keeps(message, tags.MIN_QTY, was.min_qty),
            "MaxFloor(111)": _keeps(message, tags.MAX_FLOOR, was.display_qty),
            "ExecInst(18)": tags.EXEC_INST not in message or was.post_only,
            "Self-match prevention": self_match_of(message) in ("", was.self_match),
        }
        for name in (name for name, same in unchanged.items() if not same):
            raise Refusal(
                Reason.UNSUPPORTED,
                f"{name} cannot be replaced. Cancel the order and enter a new one.",
            )
    return terms | {"id": message.get(tags.ORIG_CL_ORD_ID), "expire": _expiry(message)}


def selection_fields(given: dict[int, str]) -> dict[str, str]:
    """Read a selection of instruments from a message's fields.

    Symbol(55) names a contract or an instrument. A month and an option class narrow it.
    """
    symbol = given.get(tags.SYMBOL, "")
    return {
        "instrument": "" if symbol in ("*", "[N/A]") else symbol,
        "month": given.get(tags.MATURITY_MONTH_YEAR, "")[:6],
        "option_class": _OPTION_CLASSES.get(
            given.get(tags.PUT_OR_CALL) or given.get(tags.CFI_CODE, "")[:2],
            "unknown" if tags.PUT_OR_CALL in given else "",
        ),
        "side": SIDES.get(given.get(tags.SIDE, ""), given.get(tags.SIDE, "")),
    }


def symbol_of(message: Message, venue: Venue) -> str:
    """Return the instrument that a message names by Symbol(55), SecurityID(48) or its legs."""
    given = message.get(tags.SYMBOL)
    if tags.LEG_SYMBOL not in message:
        return (
            message.get(tags.SECURITY_ID)
            if given in ("", "[N/A]") and message.get(tags.SECURITY_ID_SOURCE) == "8"
            else given
        )
    legs = []
    for entry in message.entries(tags.LEG_SYMBOL):
        lots = parse_lots(entry.get(tags.LEG_RATIO_QTY, "1"))
        if entry.get(tags.LEG_SIDE) not in SIDES:
            raise Refusal(Reason.INVALID, "Each leg needs LegSide(624), 1 (buy) or 2 (sell).")
        legs.append(Leg(entry[tags.LEG_SYMBOL], lots if entry[tags.LEG_SIDE] == "1" else -lots))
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
    return _SELF_MATCHES.get(
        message.get(tags.SELF_MATCH_PREVENTION_INSTRUCTION),
        message.get(tags.SELF_MATCH_PREVENTION_INSTRUCTION),
    )


def _terms(message: Message, venue: Venue) -> dict[str, str]:
    for tag in _UNSUPPORTED_TAGS:
        if tag in message:
            cause = f"Orders with {_UNSUPPORTED[tag]}({tag}) are not offered."
            raise Refusal(Reason.UNSUPPORTED, cause)
    if message.get(tags.EXEC_INST) not in ("", _POST_ONLY):
        raise Refusal(Reason.UNSUPPORTED, "ExecInst(18) can only be 6, for post-only.")
    if (kind := message.get(tags.ORD_TYPE)) not in ("1", "2", "3", "4"):
        cause = "OrdType(40) must be 1 (market), 2 (limit), 3 (stop) or 4 (stop limit)."
        raise Refusal(Reason.UNSUPPORTED, cause)
    if (kind in "24") != (tags.PRICE in message):
        raise Refusal(Reason.INVALID, "A limit order needs Price(44), and a market order has none.")
    if (kind in "34") != (tags.STOP_PX in message):
        raise Refusal(Reason.INVALID, "A stop order needs StopPx(99), and no other has one.")
    symbol = symbol_of(message, venue)
    return {
        "instrument": symbol,
        "qty": message.get(tags.ORDER_QTY),
        "price": message.get(tags.PRICE),
    }


def _keeps(message: Message, tag: int, value: str | int | None) -> bool:
    return tag not in message or (value is not None and Decimal(message.get(tag)) == Decimal(value))


def _keeps_account(message: Message, order: OrderRecord) -> bool:
    """A replace need not repeat the account, and may repeat a customer's code without its mark."""
    is_bare = tags.ORDER_CAPACITY not in message and tags.ACCOUNT_TYPE not in message
    if is_bare and message.get(tags.ACCOUNT) in ("", order.customer):
        return True
    # An order from before there were codes has none, whatever its Account(1) was.
    is_same = not order.customer or customer_of(message) in ("", order.customer)
    return is_same and account_of(message) == order.account


def _expiry(message: Message) -> str:
    text = message.get(tags.EXPIRE_DATE)
    return text and f"{text[:4]}-{text[4:6]}-{text[6:]}"


def _side(message: Message) -> str:
    side = SIDES.get(message.get(tags.SIDE))
    if side is None:
        raise Refusal(Reason.UNSUPPORTED, "Side(54) must be 1 (buy) or 2 (sell).")
    return side


def _time_in_force(message: Message) -> str:
    found = _TIMES_IN_FORCE.get(message.get(tags.TIME_IN_FORCE))
    if found is None or (
        message.get(tags.TIME_IN_FORCE) == "2" and message.get(tags.ORD_TYPE) != "1"
    ):
        raise Refusal(
            Reason.UNSUPPORTED,
            f"This order cannot have TimeInForce(59) {quoted(message.get(tags.TIME_IN_FORCE))}.",
        )
    return "gis" if found == "day" and message.get(tags.TRADING_SESSION_ID) == "GIS" else found


def party(message: Message, *roles: str) -> str:
    return next(
        (
            entry[tags.PARTY_ID]
            for entry in message.entries(tags.PARTY_ID)
            if entry.get(tags.PARTY_ROLE) in roles
        ),
        "",
    )


def account_of(message: Message) -> str:
    is_named = tags.ACCOUNT in message and message.get(tags.ACCOUNT).lower() == "customer"
    return Account.CUSTOMER if is_named or _is_marked(message) else Account.HOUSE


def customer_of(message: Message) -> str:
    """Account(1) is a customer's code only where another tag marks the order as a customer's."""
    code = message.get(tags.ACCOUNT)
    return code if _is_marked(message) and code.lower() not in ("customer", "house") else ""


def _is_marked(message: Message) -> bool:
    return message.get(tags.ACCOUNT_TYPE) == "1" or message.get(tags.ORDER_CAPACITY) == "A"
