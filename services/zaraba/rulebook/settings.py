"""The tables of a venue file, each with the checks that need no other table."""

from __future__ import annotations

import re
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal, Self, get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from zaraba.messages.values import Implied, Phase, Span, TimeInForce
from zaraba.rulebook.errors import quoted, suggestion
from zaraba.rulebook.numbers import MAX_LOTS, places
from zaraba.rulebook.strategies import DEFINITIONS
from zaraba.rulebook.times import FIRST_YEAR, parse_minute

MAX_BATCH = 100


class SettingError(ValueError):
    """A fault in the key at `path`, counted from the table that raises it."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path = path


def _matching(pattern: str, wanted: str) -> BeforeValidator:
    def check(value: object) -> object:
        if not isinstance(value, str) or not re.fullmatch(pattern, value):
            raise ValueError(f"must be {wanted}")
        return value

    return BeforeValidator(check)


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("must be an IANA time zone, such as Asia/Tokyo") from None
    return name


Code = Annotated[str, _matching("[A-Za-z][A-Za-z0-9_]{0,15}", "up to 16 letters and digits")]
Currency = Annotated[str, _matching("[A-Z]{3}", "a three-letter currency code, such as JPY")]
YearMonth = Annotated[str, _matching("[0-9]{2}(0[1-9]|1[0-2])", 'YYMM in quotes, such as "2703"')]
MonthDay = Annotated[str, _matching("(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])", '"MM-DD"')]
Minute = Annotated[int, BeforeValidator(lambda value: parse_minute(str(value)))]
Zone = Annotated[str, AfterValidator(_zone)]
Number = Annotated[Decimal, Field(max_digits=18, decimal_places=9)]
Positive = Annotated[Number, Field(gt=0)]
Money = Annotated[Number, Field(ge=0)]
Lots = Annotated[int, Field(strict=True, ge=1, le=MAX_LOTS)]
Count = Annotated[int, Field(strict=True, ge=0, le=40)]
BatchSize = Annotated[int, Field(strict=True, ge=0, le=MAX_BATCH)]
Revision = Literal["price", "decrease", "increase", "date"]
Feature = Literal[
    "min_qty", "trigger", "display_qty", "post_only", "self_match", "mm", "batch", "request_quote"
]
Day = Annotated[date, Field(ge=date(FIRST_YEAR, 1, 1))]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS: tuple[str, ...] = get_args(Weekday)
ORDINALS = ("first", "second", "third", "fourth")
Anchor = Annotated[
    str,
    _matching(
        f"month end|({'|'.join(ORDINALS)}) ({'|'.join(WEEKDAYS)})",
        '"month end", or a day such as "third wednesday"',
    ),
]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Calendar(Table):
    country: str | None = None
    subdivision: str | None = None
    weekend: Annotated[tuple[Weekday, ...], Field(max_length=5)] = ("saturday", "sunday")
    every_year: Annotated[tuple[MonthDay, ...], Field(max_length=40)] = ()
    holidays: tuple[Day, ...] = ()


class Period(Table):
    name: Annotated[str, _matching("[a-z][a-z0-9_-]{0,31}", "one lower-case word")]
    starts: Minute
    phase: Phase
    ends: tuple[Span, ...] = ()


class Hours(Table):
    calendar: str | None = None
    periods: Annotated[tuple[Period, ...], Field(min_length=2)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        periods = self.periods
        for earlier, later in pairwise(periods):
            if later.starts <= earlier.starts:
                raise SettingError(f"{later.name} must start after {earlier.name}", "periods")
        if periods[-1].starts - periods[0].starts > 24 * 60:
            raise SettingError("the day overlaps the next one; keep it within 24 hours", "periods")
        if len({period.name for period in periods}) < len(periods):
            raise SettingError("two periods have one name", "periods")
        if periods[-1].phase is not Phase.CLOSED:
            raise SettingError('the last period must have phase = "closed"', "periods")
        if any(period.phase is Phase.EXPIRED for period in periods):
            raise SettingError("a month expires by its expiry table, not by a period", "periods")
        for span in (Span.DAY, Span.TRADING_DAY):
            if sum(span in period.ends for period in periods) != 1:
                raise SettingError(f'exactly one period must have "{span}" in ends', "periods")
        return self


class Cycle(Table):
    months: Annotated[tuple[Annotated[int, Field(ge=1, le=12)], ...], Field(min_length=1)]
    count: Annotated[Count, Field(ge=1)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.count > 10 * len(set(self.months)):
            raise SettingError("a cycle may list at most ten years ahead", "count")
        return self


class Expiry(Table):
    anchor: Anchor
    days_before: Count
    counted_in: str | None = None
    also_open: str | None = None
    ends: Minute
    timezone: Zone | None = None
    settles_after: Count = 1


class Strikes(Table):
    step: Positive
    lowest: Positive
    highest: Positive

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0 <= (self.highest - self.lowest) / self.step <= 10_000:
            raise SettingError("must be from 0 to 10,000 steps above lowest", "highest")
        return self


class Orders(Table):
    time_in_force: tuple[TimeInForce, ...] = tuple(TimeInForce)
    market_time_in_force: tuple[TimeInForce, ...] = tuple(TimeInForce)
    on_open: bool = True
    on_open_time_in_force: tuple[TimeInForce, ...] | None = None
    on_open_strategies: bool = True
    on_open_mid_price: bool = False
    revise: tuple[Revision, ...] = get_args(Revision)
    max_lots: Lots = MAX_LOTS
    features: tuple[Feature, ...] = get_args(Feature)


class Batches(Table):
    new: BatchSize = 100
    revise: BatchSize = 100
    cancel: BatchSize = 100
    quote: BatchSize = 100
    contingent: BatchSize = 8


class QuoteRequests(Table):
    min_lots: Lots = 1
    seconds: Annotated[int, Field(strict=True, ge=0, le=86_400)] = 0


class Strategy(Table):
    tick: Positive | None = None
    implied: Implied = Implied.BOTH


class Settlement(Table):
    window_minutes: Annotated[int, Field(strict=True, ge=1, le=1440)] = 15
    idle_months: Literal["last_price", "follow_nearest"] = "last_price"
    closing_price: bool = False
    rate_decimals: Annotated[int, Field(strict=True, ge=0, le=9)] | None = None
    daily_on_last_day: bool = False


class Model(Table):
    exercise: Literal["european", "american"] = "european"
    interest_rate: Annotated[Number, Field(ge=0, le=1)] = Decimal(0)
    volatility: Annotated[Positive, Field(le=5)] = Decimal("0.2")
    mirrored_at: Positive | None = None


class Margin(Table):
    price_range: Money = Decimal(0)
    volatility_range: Annotated[Number, Field(ge=0, le=1)] = Decimal(0)
    spread_charge: Money = Decimal(0)
    short_option_minimum: Money = Decimal(0)


class Fees(Table):
    lot: Money = Decimal(0)
    invalidation: Money = Decimal(0)


class Blocks(Table):
    allowed: bool = True
    min_lots: Lots = 1
    cutoff_minutes: Annotated[int, Field(strict=True, ge=0, le=1440)] = 0
    price_range: Positive | None = None
    price_limits: bool = True
    strategies: tuple[str, ...] | None = None
    approval: Literal["automatic", "operator"] = "automatic"


class Member(Table):
    clearing_member: str


class Connections(Table):
    on_disconnect: Literal["keep", "pull"] = "keep"
    handover: bool = True


class Contract(Table):
    code: Code
    description: str = ""
    kind: Literal["future", "option"]
    shard: Code
    tick: Positive
    multiplier: Positive
    currency: Currency = "XXX"
    price_decimals: Annotated[int, Field(strict=True, ge=0, le=11)] | None = None
    minimum_price: Number | None = None
    price_limit: Positive | None = None
    price_limit_round: Literal["last_price", "model"] = "last_price"
    cabinet_price: Positive | None = None
    allocation: Literal["time", "pro_rata"] = "time"
    typical_price: Positive | None = None
    hours: str | None = None
    months: Annotated[tuple[YearMonth, ...], Field(max_length=120)] = ()
    cycles: tuple[Cycle, ...] = ()
    expiry: Expiry | None = None
    underlying: str | None = None
    strikes: Strikes | None = None
    orders: Orders = Field(default_factory=Orders)
    batches: Batches = Field(default_factory=Batches)
    quote_requests: QuoteRequests = Field(default_factory=QuoteRequests)
    strategies: dict[str, Strategy] = Field(default_factory=dict)
    shows_implied_in: bool = True
    strategies_per_trader: Annotated[int, Field(strict=True, ge=1, le=10_000)] = 100
    settlement: Settlement = Field(default_factory=Settlement)
    model: Model = Field(default_factory=Model)
    margin: Margin = Field(default_factory=Margin)
    fees: Fees = Field(default_factory=Fees)
    blocks: Blocks = Field(default_factory=Blocks)
    position_limit: Lots | None = None
    linked: bool = False

    @cached_property
    def decimals(self) -> int:
        """Prices are integers in units of 10^-decimals. The spare two are for final prices."""
        return places(self.tick) + 2 if self.price_decimals is None else self.price_decimals

    def units(self, price: Decimal) -> int:
        return int(price.scaleb(self.decimals))

    @cached_property
    def finest_tick(self) -> int:
        ticks = [strategy.tick for strategy in self.strategies.values() if strategy.tick]
        return self.units(min([self.tick, *ticks]))

    @model_validator(mode="after")
    def _check_prices(self) -> Self:
        if places(self.tick) > self.decimals:
            raise SettingError("is too few for the tick", "price_decimals")
        for key in ("minimum_price", "price_limit"):
            if (getattr(self, key) or 0) % self.tick:
                raise SettingError(f"must be a multiple of the tick {self.tick}", key)
        if (self.settlement.rate_decimals or 0) > self.decimals:
            raise SettingError("is more than price_decimals", "settlement", "rate_decimals")
        cabinet = self.cabinet_price
        if cabinet and (places(cabinet) > self.decimals or cabinet >= self.tick):
            raise SettingError("must be under the tick, and fit price_decimals", "cabinet_price")
        for kind, strategy in self.strategies.items():
            tick = strategy.tick or self.tick
            if self.tick % tick or places(tick) > self.decimals:
                cause = f"must divide the tick {self.tick}, in at most {self.decimals} decimals"
                raise SettingError(cause, "strategies", kind, "tick")
        return self

    @model_validator(mode="after")
    def _check_strategies(self) -> Self:
        known = DEFINITIONS[self.kind]
        for kind in self.strategies:
            if kind not in known:
                cause = f"is no strategy for a {self.kind}. {suggestion(kind, known)}"
                raise SettingError(cause, "strategies", kind)
        for kind in self.blocks.strategies or ():
            if kind not in self.strategies:
                cause = f"has {quoted(kind)}, which is not among the contract's strategies"
                raise SettingError(cause, "blocks", "strategies")
        return self

    @model_validator(mode="after")
    def _check_listing(self) -> Self:
        is_option = self.kind == "option"
        in_cycles = [month for cycle in self.cycles for month in cycle.months]
        faults = {
            "months": (self.months and self.cycles, "cannot stand beside cycles; keep one"),
            "cycles": (len(set(in_cycles)) < len(in_cycles), "hold one month twice"),
            "expiry": (self.cycles and not self.expiry, "is missing; months in cycles need it"),
            "strikes": (is_option != bool(self.strikes), "must be on options, and only on them"),
            "underlying": (self.underlying and not is_option, "is for options only"),
            "cabinet_price": (self.cabinet_price and not is_option, "is for options only"),
            "price_limit_round": (
                self.price_limit_round == "model" and not self.underlying,
                "can be the model only for an option with an underlying",
            ),
        }
        for key, (broken, cause) in faults.items():
            if broken:
                raise SettingError(cause, key)
        if len(set(self.months)) < len(self.months):
            raise SettingError("holds one month twice", "months")
        if not (self.months or self.cycles or self.underlying):
            raise SettingError('is missing; give months such as ["2703"], or cycles', "months")
        return self
