"""Define a contract's tables in a venue file, with the checks that need no other contract."""

from __future__ import annotations

from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from zaraba.messages.values import Implied, TimeInForce, TradingMethod
from zaraba.rulebook.errors import quoted, suggestion
from zaraba.rulebook.instruments.strategies import DEFINITIONS
from zaraba.rulebook.numbers import MAX_LOTS, places
from zaraba.rulebook.settings.safeguards import CircuitBreaker, DailyLimits, DynamicBreaker
from zaraba.rulebook.settings.setting_types import (
    WEEKDAYS,
    Code,
    Count,
    Currency,
    Lots,
    Minute,
    Minutes,
    Money,
    Number,
    Percent,
    Positive,
    SettingError,
    Table,
    YearMonth,
    Zone,
    matching,
)
from zaraba.rulebook.settings.thresholds import Surveillance

MAX_BATCH = 100
BatchSize = Annotated[int, Field(strict=True, ge=0, le=MAX_BATCH)]
Revision = Literal["price", "decrease", "increase", "date"]
Feature = Literal[
    "min_qty", "trigger", "display_qty", "post_only", "self_match", "mm", "batch", "request_quote",
    "oco", "loss_cut",
]  # fmt: skip
PriceMethod = Literal[
    "average", "last_trade", "closing_trade", "central_trade", "spread", "central_spread",
    "calendar", "large_contract", "makers_mid", "model",
]  # fmt: skip
_OPTION_METHODS = ("average", "last_trade", "closing_trade", "model")
ORDINALS = ("first", "second", "third", "fourth")
Anchor = Annotated[
    str,
    matching(
        f"month end|day ([1-9]|1[0-9]|2[0-8])|({'|'.join(ORDINALS)}) ({'|'.join(WEEKDAYS)})",
        '"month end", or a day such as "third wednesday" or "day 20"',
    ),
]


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
    months_after: Annotated[Count, Field(le=11)] = 0
    calendar_days_before: Count = 0
    rolls_back: bool = False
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


class Tick(Table):
    above: Positive
    tick: Positive


class Orders(Table):
    time_in_force: tuple[TimeInForce, ...] = tuple(TimeInForce)
    market_time_in_force: tuple[TimeInForce, ...] = tuple(TimeInForce)
    on_open: bool = True
    on_open_time_in_force: tuple[TimeInForce, ...] | None = None
    on_open_strategies: bool = True
    on_open_mid_price: bool = False
    plain_market_in_pre_open: bool = True
    revise: tuple[Revision, ...] = get_args(Revision)
    max_lots: Lots = MAX_LOTS
    features: tuple[Feature, ...] = get_args(Feature)
    cancel_when_closed: bool = True
    revise_part_filled_trigger: bool = True
    lapse_before_holidays: bool = False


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
    buys: Literal["near", "far"] = "near"


class Settlement(Table):
    methods: Annotated[tuple[PriceMethod, ...], Field(max_length=20)] | None = None
    window_minutes: Annotated[int, Field(strict=True, ge=1, le=1440)] = 15
    idle_months: Literal["last_price", "follow_nearest"] = "last_price"
    closing_price: bool = False
    rate_decimals: Annotated[int, Field(strict=True, ge=0, le=9)] | None = None
    daily_on_last_day: bool = False
    in_cash: bool = False
    final_correction_days: Annotated[Count, Field(le=30)] = 5


class Delivery(Table):
    bond_years: Count
    from_years: Positive
    under_years: Positive
    coupon: Percent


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
    cutoff_minutes: Minutes = 0
    hours: Annotated[tuple[tuple[Minute, Minute], ...], Field(max_length=10)] = ()
    answer_minutes: Minutes = 0
    tick: Positive | None = None
    price_range: Positive | None = None
    price_percent: Percent | None = None
    round: Literal["last_price", "breaker", "model"] = "last_price"
    price_limits: bool = True
    strategies: tuple[str, ...] | None = None
    approval: Literal["automatic", "operator"] = "automatic"
    waits_for_opposite: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        edges = [minute for span in self.hours for minute in span]
        if edges != sorted(edges):
            raise SettingError("overlap. Give each start and end, earliest first", "hours")
        if self.waits_for_opposite and (self.approval == "operator" or self.answer_minutes):
            cause = "cannot stand beside answer_minutes, or the operator's approval"
            raise SettingError(cause, "waits_for_opposite")
        if self.price_range and self.price_percent:
            raise SettingError("cannot stand beside price_range; keep one", "price_percent")
        return self


class Contract(Table):
    code: Code
    description: str = ""
    kind: Literal["future", "option"]
    shard: Code
    method: TradingMethod = TradingMethod.UNCROSSING
    tick: Positive
    ticks: Annotated[tuple[Tick, ...], Field(max_length=20)] = ()
    multiplier: Positive
    currency: Currency = "XXX"
    price_decimals: Annotated[int, Field(strict=True, ge=0, le=11)] | None = None
    minimum_price: Number | None = None
    price_limit: Positive | None = None
    price_limit_round: Literal["last_price", "model"] = "last_price"
    daily_limits: DailyLimits | None = None
    circuit_breaker: CircuitBreaker | None = None
    dynamic_breaker: DynamicBreaker | None = None
    follows: str | None = None
    cabinet_price: Positive | None = None
    allocation: Literal["time", "pro_rata"] = "time"
    typical_price: Positive | None = None
    hours: str | None = None
    months: Annotated[tuple[YearMonth, ...], Field(max_length=120)] = ()
    cycles: tuple[Cycle, ...] = ()
    rolling: bool = False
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
    surveillance: Surveillance = Field(default_factory=Surveillance)
    position_limit: Lots | None = None
    large_position: Lots | None = None
    linked: bool = False
    converted_by: str | None = None
    delivery: Delivery | None = None
    underlying_code: Annotated[str, matching("[0-9]{2}", "two digits in quotes")] | None = None

    @property
    def lead(self) -> str:
        """Return the code of the contract whose base price and circuit breaker this one uses."""
        return self.follows or self.underlying or self.code

    @property
    def rank(self) -> int:
        """Return its turn in settlement, where minis and options need their future's prices."""
        return 2 if self.kind == "option" else int(self.follows is not None)

    @cached_property
    def price_methods(self) -> tuple[PriceMethod, ...]:
        """Return the settlement methods in order, which by default follow from other settings."""
        if self.settlement.methods is not None:
            return self.settlement.methods
        if self.kind == "option":
            return "average", "model"
        if self.method is TradingMethod.MARKET_MAKING:
            return ("makers_mid",)
        if self.settlement.idle_months == "follow_nearest":
            return "large_contract", "average", "spread", "last_trade", "spread"
        return "large_contract", "average"

    @cached_property
    def decimals(self) -> int:
        """Return the precision of prices, which are integers in units of 10^-decimals.

        By default it is two places finer than the tick, because a final price can be off the tick.
        """
        return places(self.tick) + 2 if self.price_decimals is None else self.price_decimals

    def units(self, price: Decimal) -> int:
        return int(price.scaleb(self.decimals))

    @cached_property
    def finest_tick(self) -> int:
        ticks = [self.tick, self.blocks.tick, *(s.tick for s in self.strategies.values())]
        return self.units(min(tick for tick in ticks if tick))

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
        finer: dict[tuple[str, ...], Decimal | None] = {("blocks",): self.blocks.tick}
        finer |= {("strategies", kind): found.tick for kind, found in self.strategies.items()}
        for path, given in finer.items():
            tick = given or self.tick
            if self.tick % tick or places(tick) > self.decimals:
                cause = f"must divide the tick {self.tick}, in at most {self.decimals} decimals"
                raise SettingError(cause, *path, "tick")
        edge, tick = Decimal(0), self.tick
        for band in self.ticks:
            if band.above <= edge or band.above % band.tick or band.tick % tick:
                cause = "must rise, each tick a multiple of the last and each price on its tick"
                raise SettingError(cause, "ticks")
            edge, tick = band.above, band.tick
        return self

    @model_validator(mode="after")
    def _check_methods(self) -> Self:
        for method in self.settlement.methods or ():
            if method not in _OPTION_METHODS if self.kind == "option" else method == "model":
                cause = f"has {method}, which cannot price this {self.kind}"
                raise SettingError(cause, "settlement", "methods")
        return self

    @model_validator(mode="after")
    def _check_strategies(self) -> Self:
        known = DEFINITIONS[self.kind]
        for kind in self.strategies:
            if kind not in known:
                cause = f"is no strategy for a {self.kind}. {suggestion(kind, known)}"
                raise SettingError(cause, "strategies", kind)
            if kind != "calendar" and self.strategies[kind].buys != "near":
                raise SettingError("is for the calendar only", "strategies", kind, "buys")
        for kind in self.blocks.strategies or ():
            if kind not in self.strategies:
                cause = f"has {quoted(kind)}, which is not among the contract's strategies"
                raise SettingError(cause, "blocks", "strategies")
        return self

    @model_validator(mode="after")
    def _check_listing(self) -> Self:
        is_option = self.kind == "option"
        has_makers = self.method is TradingMethod.MARKET_MAKING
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
            "rolling": (
                self.rolling and (is_option or self.months or self.cycles or self.expiry),
                "is for a future with no months, cycles or expiry",
            ),
            "strategies": (
                self.strategies and (self.rolling or has_makers),
                "must be {} in a rolling contract, and under market making",
            ),
            "method": (
                has_makers
                and (self.daily_limits or self.dynamic_breaker or self.allocation != "time"),
                "cannot be market_making beside daily limits, a breaker or pro rata",
            ),
            "daily_limits": (
                self.daily_limits and self.price_limit,
                "cannot stand beside price_limit; keep one",
            ),
            "circuit_breaker": (
                self.circuit_breaker
                and (not self.daily_limits or self.lead != self.code or is_option),
                "needs a future that has daily_limits and follows no other",
            ),
            "delivery": (
                self.delivery and (is_option or not self.expiry),
                "needs a future with an expiry",
            ),
            "converted_by": (self.converted_by and is_option, "is for futures only"),
        }
        for key, (broken, cause) in faults.items():
            if broken:
                raise SettingError(cause, key)
        if len(set(self.months)) < len(self.months):
            raise SettingError("holds one month twice", "months")
        if not (self.months or self.cycles or self.underlying or self.rolling):
            raise SettingError('is missing; give months such as ["2703"], or cycles', "months")
        return self
