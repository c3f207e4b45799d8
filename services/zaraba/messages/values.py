"""Generated from the enums in schemas/."""

from __future__ import annotations

from enum import StrEnum
from typing import Final


class Side(StrEnum):
    """Whether an order is a bid or an offer."""

    BUY = "buy"
    SELL = "sell"


SIDE_SYMBOLS: Final = list(Side)
SIDE_INDEXES: Final = {s: i for i, s in enumerate(SIDE_SYMBOLS)}


class TimeInForce(StrEnum):
    """How long an order lasts: the day, till cancelled, the session, or only on arrival, for any
    volume or for its complete volume.
    """

    DAY = "day"
    GTC = "gtc"
    GIS = "gis"
    IC = "ic"
    CV = "cv"


TIMEINFORCE_SYMBOLS: Final = list(TimeInForce)
TIMEINFORCE_INDEXES: Final = {s: i for i, s in enumerate(TIMEINFORCE_SYMBOLS)}


class Account(StrEnum):
    """Whose position a trade goes to."""

    HOUSE = "house"
    CUSTOMER = "customer"


ACCOUNT_SYMBOLS: Final = list(Account)
ACCOUNT_INDEXES: Final = {s: i for i, s in enumerate(ACCOUNT_SYMBOLS)}


class SelfMatch(StrEnum):
    """What is cancelled when an order would trade with another of its member's."""

    ALLOW = "allow"
    CANCEL_INCOMING = "cancel_incoming"
    CANCEL_RESTING = "cancel_resting"
    CANCEL_BOTH = "cancel_both"


SELFMATCH_SYMBOLS: Final = list(SelfMatch)
SELFMATCH_INDEXES: Final = {s: i for i, s in enumerate(SELFMATCH_SYMBOLS)}


class OrderType(StrEnum):
    """A market maker's order is mm, or quote if the next quote in its instrument replaces it."""

    ORDINARY = "ordinary"
    MM = "mm"
    QUOTE = "quote"
    LOSS_CUT = "loss_cut"


ORDERTYPE_SYMBOLS: Final = list(OrderType)
ORDERTYPE_INDEXES: Final = {s: i for i, s in enumerate(ORDERTYPE_SYMBOLS)}


class PriceKind(StrEnum):
    """What a settlement price is for."""

    DAILY = "daily"
    CLOSING = "closing"
    INTRADAY = "intraday"
    FINAL = "final"


PRICEKIND_SYMBOLS: Final = list(PriceKind)
PRICEKIND_INDEXES: Final = {s: i for i, s in enumerate(PRICEKIND_SYMBOLS)}


class Method(StrEnum):
    """How a settlement price was found."""

    AVERAGE = "average"
    NEAREST_MONTH = "nearest_month"
    LAST_TRADE = "last_trade"
    REFERENCE = "reference"
    LEG_TRADE = "leg_trade"
    MODEL = "model"
    OVERRIDE = "override"
    FINAL = "final"
    SPREAD = "spread"
    CALENDAR = "calendar"
    LARGE_CONTRACT = "large_contract"
    MAKERS_MID = "makers_mid"


METHOD_SYMBOLS: Final = list(Method)
METHOD_INDEXES: Final = {s: i for i, s in enumerate(METHOD_SYMBOLS)}


class BatchKind(StrEnum):
    """What a batch does. In a quote, an order of 0 lots only withdraws the last."""

    NEW = "new"
    REVISE = "revise"
    CANCEL = "cancel"
    QUOTE = "quote"
    CONTINGENT = "contingent"


BATCHKIND_SYMBOLS: Final = list(BatchKind)
BATCHKIND_INDEXES: Final = {s: i for i, s in enumerate(BATCHKIND_SYMBOLS)}


class Setter(StrEnum):
    """Who has set a limit. The lowest of their limits holds."""

    EXCHANGE = "exchange"
    CLEARING_MEMBER = "clearing_member"
    MEMBER = "member"


SETTER_SYMBOLS: Final = list(Setter)
SETTER_INDEXES: Final = {s: i for i, s in enumerate(SETTER_SYMBOLS)}


class NoticeKind(StrEnum):
    """Why a fill is on offer."""

    GIVE_UP = "give_up"
    BLOCK = "block"


NOTICEKIND_SYMBOLS: Final = list(NoticeKind)
NOTICEKIND_INDEXES: Final = {s: i for i, s in enumerate(NOTICEKIND_SYMBOLS)}


class NoticeState(StrEnum):
    """Where a notice stands."""

    PENDING = "pending"
    ACCEPTED = "accepted"
    DECLINED = "declined"
    LAPSED = "lapsed"


NOTICESTATE_SYMBOLS: Final = list(NoticeState)
NOTICESTATE_INDEXES: Final = {s: i for i, s in enumerate(NOTICESTATE_SYMBOLS)}


class MoveKind(StrEnum):
    """Why positions moved."""

    GIVE_UP = "give_up"
    BLOCK_TAKE_UP = "block_take_up"
    INVALIDATION = "invalidation"
    OFFSET = "offset"
    EXERCISE = "exercise"
    ASSIGNMENT = "assignment"
    EXPIRY = "expiry"
    LINK = "link"
    ADJUSTMENT = "adjustment"
    AUTO_OFFSET = "auto_offset"
    ABANDONMENT = "abandonment"
    PORT = "port"
    TRANSFER = "transfer"


MOVEKIND_SYMBOLS: Final = list(MoveKind)
MOVEKIND_INDEXES: Final = {s: i for i, s in enumerate(MOVEKIND_SYMBOLS)}


class Liquidity(StrEnum):
    """The part that an order played in a trade."""

    RESTING = "resting"
    INCOMING = "incoming"
    AUCTION = "auction"
    OFF_BOOK = "off_book"


LIQUIDITY_SYMBOLS: Final = list(Liquidity)
LIQUIDITY_INDEXES: Final = {s: i for i, s in enumerate(LIQUIDITY_SYMBOLS)}


class CancelCause(StrEnum):
    """Why an order left the book unfilled."""

    REQUESTED = "requested"
    UNFILLED = "unfilled"
    NO_UNCROSSING_PRICE = "no_uncrossing_price"
    SESSION_END = "session_end"
    DAY_END = "day_end"
    INSTRUMENT_EXPIRED = "instrument_expired"
    MEMBER_SUSPENDED = "member_suspended"
    MASS_CANCEL = "mass_cancel"
    DISCONNECTED = "disconnected"
    SELF_MATCH = "self_match"
    WOULD_TRADE = "would_trade"
    REPLACED = "replaced"
    OCO = "oco"
    ACCOUNT_CLOSED = "account_closed"


CANCELCAUSE_SYMBOLS: Final = list(CancelCause)
CANCELCAUSE_INDEXES: Final = {s: i for i, s in enumerate(CANCELCAUSE_SYMBOLS)}


class TradeKind(StrEnum):
    """What met: two outright orders, two strategy orders or an implied order; or an off-book
    trade.
    """

    OUTRIGHT = "outright"
    STRATEGY = "strategy"
    IMPLIED = "implied"
    BLOCK = "block"
    CORRECTION = "correction"
    CABINET = "cabinet"
    LINK = "link"


TRADEKIND_SYMBOLS: Final = list(TradeKind)
TRADEKIND_INDEXES: Final = {s: i for i, s in enumerate(TRADEKIND_SYMBOLS)}


class Reason(StrEnum):
    """Why a command was refused."""

    INVALID = "invalid"
    UNKNOWN_INSTRUMENT = "unknown_instrument"
    UNKNOWN_ORDER = "unknown_order"
    AMBIGUOUS_ORDER = "ambiguous_order"
    DUPLICATE_ID = "duplicate_id"
    NOT_PERMITTED = "not_permitted"
    CLOSED = "closed"
    RESTRICTED = "restricted"
    UNSUPPORTED = "unsupported"
    QUANTITY = "quantity"
    TICK = "tick"
    PRICE_LIMIT = "price_limit"
    UNAUTHORIZED = "unauthorized"
    RATE_LIMIT = "rate_limit"
    UNAVAILABLE = "unavailable"
    OUTCOME_UNKNOWN = "outcome_unknown"
    CREDIT_LIMIT = "credit_limit"


REASON_SYMBOLS: Final = list(Reason)
REASON_INDEXES: Final = {s: i for i, s in enumerate(REASON_SYMBOLS)}


class InstrumentKind(StrEnum):
    """The family of an instrument."""

    FUTURE = "future"
    OPTION = "option"
    STRATEGY = "strategy"


INSTRUMENTKIND_SYMBOLS: Final = list(InstrumentKind)
INSTRUMENTKIND_INDEXES: Final = {s: i for i, s in enumerate(INSTRUMENTKIND_SYMBOLS)}


class Implied(StrEnum):
    """Which implied orders a strategy takes part in."""

    NONE = "none"
    IN = "in"
    BOTH = "both"


IMPLIED_SYMBOLS: Final = list(Implied)
IMPLIED_INDEXES: Final = {s: i for i, s in enumerate(IMPLIED_SYMBOLS)}


class TradingMethod(StrEnum):
    """How orders meet: TFX uncrossing, OSE call auctions, or against market makers."""

    UNCROSSING = "uncrossing"
    CALL_AUCTION = "call_auction"
    MARKET_MAKING = "market_making"


TRADINGMETHOD_SYMBOLS: Final = list(TradingMethod)
TRADINGMETHOD_INDEXES: Final = {s: i for i, s in enumerate(TRADINGMETHOD_SYMBOLS)}


class Phase(StrEnum):
    """What an instrument's market allows."""

    CLOSED = "closed"
    PRE_OPEN = "pre_open"
    CONTINUOUS = "continuous"
    RESTRICTED = "restricted"
    EXPIRED = "expired"


PHASE_SYMBOLS: Final = list(Phase)
PHASE_INDEXES: Final = {s: i for i, s in enumerate(PHASE_SYMBOLS)}


class AnnouncementKind(StrEnum):
    """What members are being told of."""

    HOURS = "hours"
    HOLIDAY = "holiday"
    PRICE_LIMIT = "price_limit"
    HALT = "halt"
    RESUMPTION = "resumption"


ANNOUNCEMENTKIND_SYMBOLS: Final = list(AnnouncementKind)
ANNOUNCEMENTKIND_INDEXES: Final = {s: i for i, s in enumerate(ANNOUNCEMENTKIND_SYMBOLS)}


class AnnouncementCause(StrEnum):
    """Who or what made the change."""

    OPERATOR = "operator"
    CIRCUIT_BREAKER = "circuit_breaker"
    DYNAMIC_BREAKER = "dynamic_breaker"
    OUTAGE = "outage"


ANNOUNCEMENTCAUSE_SYMBOLS: Final = list(AnnouncementCause)
ANNOUNCEMENTCAUSE_INDEXES: Final = {s: i for i, s in enumerate(ANNOUNCEMENTCAUSE_SYMBOLS)}


class AlertKind(StrEnum):
    """What a detector has seen."""

    WASH = "wash"
    SPOOFING = "spoofing"
    RAMPING = "ramping"
    MARKING_THE_CLOSE = "marking_the_close"
    FRONT_RUNNING = "front_running"
    AUCTION_PULL = "auction_pull"
    FLOOD = "flood"
    LARGE_POSITION = "large_position"


ALERTKIND_SYMBOLS: Final = list(AlertKind)
ALERTKIND_INDEXES: Final = {s: i for i, s in enumerate(ALERTKIND_SYMBOLS)}


class Span(StrEnum):
    """A stretch of the market's time."""

    SESSION = "session"
    DAY = "day"
    TRADING_DAY = "trading_day"
    AUCTION = "auction"
    DAY_ORDERS = "day_orders"


SPAN_SYMBOLS: Final = list(Span)
SPAN_INDEXES: Final = {s: i for i, s in enumerate(SPAN_SYMBOLS)}
