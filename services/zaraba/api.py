"""Define what the HTTP and WebSocket interface returns, and the Python client with it.

Prices are exact decimals, and text in JSON. Times are ISO 8601 text, to the nanosecond.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from zaraba.api_accounts import AccountLimit as AccountLimit
from zaraba.api_accounts import AccountStatus as AccountStatus
from zaraba.api_accounts import Position as Position
from zaraba.api_market_data import Book as Book
from zaraba.api_market_data import Level as Level
from zaraba.api_market_data import LevelChange as LevelChange
from zaraba.api_market_data import Review as Review
from zaraba.api_market_data import Settlement as Settlement
from zaraba.api_market_data import Status as Status
from zaraba.api_market_data import Trade as Trade
from zaraba.api_market_data import Update as Update
from zaraba.messages.values import (
    Account,
    AlertKind,
    AnnouncementCause,
    AnnouncementKind,
    CancelCause,
    InstrumentKind,
    Liquidity,
    NoticeKind,
    NoticeState,
    OrderType,
    Phase,
    Reason,
    SelfMatch,
    Side,
    TimeInForce,
    TradingMethod,
)
from zaraba.messages.values import PriceKind as PriceKind
from zaraba.messages.values import Setter as Setter


class Role(StrEnum):
    TRADER = "trader"
    MARKET_MAKER = "market_maker"
    MASTER = "master"
    CLEARING = "clearing"
    OPERATOR = "operator"
    SURVEILLANCE = "surveillance"


@dataclass(frozen=True, slots=True)
class Member:
    """A member is a firm. If it clears for itself, `clearing_member` is its own code."""

    code: str
    name: str
    clearing_member: str
    suspended_from: tuple[str, ...] = ()
    retired: bool = False


@dataclass(frozen=True, slots=True)
class Trader:
    """A trader is one login of a member.

    It may trade every contract if `contracts` is null. `max_rate` is in requests a second.
    """

    name: str
    member: str
    role: Role
    contracts: tuple[str, ...] | None
    max_qty: int | None
    max_rate: int
    replacement: str | None
    enabled: bool


@dataclass(frozen=True, slots=True)
class Order:
    """This is an order's present state.

    `qty` is the filled quantity plus the open quantity, or plus what was open when the order was
    cancelled. In `tif`, `ic` is immediate or cancel (IOC) and `cv` is fill or kill (FOK).
    """

    id: str
    trader: str
    number: str
    instrument: str
    side: Side
    price: Decimal | None
    qty: int
    open_qty: int
    filled_qty: int
    average_price: Decimal | None
    tif: TimeInForce
    expire: date | None
    account: Account
    status: Literal["open", "filled", "cancelled"]
    cancel_cause: CancelCause | None = None
    min_qty: int | None = None
    trigger: Decimal | None = None
    is_dormant: bool = False  # This is true of a stop order that has not been triggered.
    display_qty: int | None = None
    post_only: bool = False
    self_match: SelfMatch = SelfMatch.ALLOW
    type: OrderType = OrderType.ORDINARY
    oco: str | None = None  # The second order of an OCO pair has the first one's id here.
    customer: str = ""  # This is the member's code for one customer's account.


@dataclass(frozen=True, slots=True)
class LegFill:
    instrument: str
    side: Side
    qty: int
    price: Decimal


@dataclass(frozen=True, slots=True)
class Fill:
    time: str
    trade: str
    trader: str
    id: str
    instrument: str
    side: Side
    qty: int
    price: Decimal
    liquidity: Liquidity
    account: Account
    legs: tuple[LegFill, ...] = ()
    invalidated: bool = False  # If true, this undoes the earlier fill of the same trade.
    is_block: bool = False
    customer: str = ""


@dataclass(frozen=True, slots=True)
class Notice:
    """A notice offers a fill of `trader` to `carrier`, as a give-up or one side of a block trade.

    `side` is the side that the carrier takes. `trade` is empty for a block order that needs its
    opposite order: the trade that follows is reported as fills.
    """

    kind: NoticeKind
    state: NoticeState
    trade: str
    trader: str
    id: str
    carrier: str
    instrument: str
    side: Side
    qty: int
    price: Decimal
    trading_day: date
    # This is the account that took the fill up. Only the carrier is told.
    account: Account | None = None
    # Each side is told only its own customer's code.
    customer: str = ""
    carrier_customer: str = ""


@dataclass(frozen=True, slots=True)
class BlockApplication:
    """This block trade is waiting for the operator's approval."""

    trader: str
    id: str
    instrument: str
    side: Side
    qty: int
    price: Decimal
    counterparty: str
    give_up: str = ""
    legs: tuple[LegFill, ...] = ()  # These are the other orders of a combination.
    customer: str = ""


@dataclass(frozen=True, slots=True)
class Reach:
    """These figures count the resting orders that an operator's action would touch."""

    instruments: int
    orders: int
    qty: int
    members: int


@dataclass(frozen=True, slots=True)
class Rejection:
    action: str
    id: str
    instrument: str
    side: Side | None
    reason: Reason
    message: str


ReportKind = Literal[
    "accepted",
    "revised",
    "triggered",
    "filled",
    "cancelled",
    "rejected",
    "handed_over",
    "taken_over",
    "invalidated",
    "notice",
]


@dataclass(frozen=True, slots=True)
class Report:
    """A report tells of one change to one trader's order.

    `serial` rises within a shard, and never repeats.
    """

    kind: ReportKind
    shard: str
    serial: int
    time_ns: int
    trader: str
    request: str = ""
    order: Order | None = None
    previous_id: str = ""
    fill: Fill | None = None
    rejection: Rejection | None = None
    notice: Notice | None = None


@dataclass(frozen=True, slots=True)
class OrderResult:
    """This is an order's state just after a request, with whatever it traded at once."""

    order: Order
    fills: list[Fill]


@dataclass(frozen=True, slots=True)
class BatchResult:
    """This is the outcome of one request in a batch.

    It has neither an order nor a rejection if the request only withdrew a quote.
    """

    id: str
    order: Order | None
    fills: list[Fill]
    rejection: Rejection | None


@dataclass(frozen=True, slots=True)
class AuditEntry:
    number: int
    time: str
    kind: str
    trader: str
    instrument: str
    id: str
    text: str


@dataclass(frozen=True, slots=True)
class Leg:
    instrument: str
    ratio: int


@dataclass(frozen=True, slots=True)
class Tick:
    """Prices higher than `above` move in steps of `tick`."""

    above: Decimal
    tick: Decimal


@dataclass(frozen=True, slots=True)
class Instrument:
    symbol: str
    contract: str
    kind: InstrumentKind
    month: str
    legs: list[Leg]
    tick: Decimal
    multiplier: Decimal
    currency: str
    last_trading_day: date | None
    phase: Phase
    reference: str  # An order can give this market reference in place of the symbol.
    code: str = ""  # An order can give this identification code in place of the symbol.
    ticks: list[Tick] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Contract:
    """This lists the orders that a contract accepts, in the words of its venue file."""

    code: str
    description: str
    kind: str
    method: TradingMethod
    time_in_force: tuple[TimeInForce, ...]
    market_time_in_force: tuple[TimeInForce, ...]
    on_open_time_in_force: tuple[TimeInForce, ...]
    features: tuple[str, ...]
    revise: tuple[str, ...]
    max_qty: int


@dataclass(frozen=True, slots=True)
class Period:
    contract: str
    period: str
    phase: Phase
    trading_day: date


@dataclass(frozen=True, slots=True)
class Announcement:
    """This is news for every member. A market-wide change makes one for each shard."""

    id: str
    time_ns: int
    kind: AnnouncementKind
    cause: AnnouncementCause
    contracts: list[str]
    instrument: str  # This is empty unless it concerns one instrument alone.
    day: date | None  # This is the day of a holiday, or of changed hours.
    text: str


@dataclass(frozen=True, slots=True)
class Market:
    venue: str
    timezone: str
    time: str
    periods: list[Period]
    # For each contract in its trading hours, this counts the outrights that are halted.
    halted: dict[str, int] = field(default_factory=dict)


class AlertState(StrEnum):
    OPEN = "open"
    INVESTIGATING = "investigating"
    CLOSED = "closed"


@dataclass(frozen=True, slots=True)
class CitedOrder:
    number: str
    trader: str
    id: str
    customer: str = ""


@dataclass(frozen=True, slots=True)
class LogRange:
    """This is a range of a shard's events, by sequence number, with both ends included."""

    shard: str
    first: int
    last: int


@dataclass(frozen=True, slots=True)
class Alert:
    id: str
    time: str
    kind: AlertKind
    member: str
    instrument: str
    detail: str
    orders: list[CitedOrder]
    log: LogRange
    thresholds: dict[str, int]
    state: AlertState = AlertState.OPEN
    note: str = ""
    analyst: str = ""  # This is the login that last changed the alert's state.
    customer: str = ""  # It is empty unless the alert is about one customer.


@dataclass(frozen=True, slots=True)
class BookEntry:
    """This is an order as it stands in the book. A `qty` of 0 means that it is not resting."""

    number: str
    trader: str
    id: str
    side: Side
    price: Decimal | None
    qty: int


@dataclass(frozen=True, slots=True)
class Step:
    time: str
    sequence: int
    kind: ReportKind
    text: str
    order: BookEntry  # This is the order as the step left it.


@dataclass(frozen=True, slots=True)
class Evidence:
    """Evidence replays the book up to an alert.

    `steps` lead from `book` to the alert, and `history` is everything that the alert's own orders
    have done.
    """

    alert: Alert
    book: list[BookEntry]
    steps: list[Step]
    history: list[Step]
    # If false, `steps` are only the latest ones before the member's last fill, or before the alert.
    is_whole: bool
