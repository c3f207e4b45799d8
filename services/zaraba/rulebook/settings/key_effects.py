"""Say, for every key of a venue file, what a change of it does to a running market.

A key is written here with * for each name that the file chooses, and a contract's keys without
their table. A test fails if a key is missing.
"""

from __future__ import annotations

from enum import Enum
from typing import Final


class Effect(Enum):
    FIXED = "cannot change"
    GROWS = "may only become finer, or gain entries"
    EXPIRY = "moves the end of listed months"
    HOLIDAYS = "changes the business days, and so may move the end of listed months"
    LISTING = "changes which months are listed; none leaves before it expires"
    STRIKES = "changes which series can be named"
    TERMS = "changes the terms of open orders and positions"
    HOURS = "applies from the next day that has not begun"
    MEMBERS = "changes who may trade"
    NEW_ORDERS = "applies to requests from now on; resting orders stay"
    MATCHING = "applies to matching at once; resting orders stay"
    BREAKER = "applies at once; a halt or pause under way runs its time"
    PRICES = "applies from the next settlement price"
    MONEY = "applies to margin and fees from now on; it may raise a margin call"
    REPORTS = "applies to alerts and reports from now on"
    LABEL = "changes nothing in the market"


_VENUE_KEYS: Final = {
    Effect.FIXED: "name timezone bonds.*.years bonds.*.coupon bonds.*.issued bonds.*.matures",
    Effect.HOLIDAYS: """
        calendars.*.country calendars.*.subdivision calendars.*.weekend calendars.*.every_year
        calendars.*.holidays hours.*.calendar""",
    Effect.HOURS: """
        hours.*.periods.name hours.*.periods.starts hours.*.periods.phase hours.*.periods.ends
        hours.*.variations.weekday hours.*.variations.summer_time_in hours.*.variations.starts""",
    Effect.MEMBERS: "members.*.clearing_member members.*.qualification qualifications.*",
    Effect.NEW_ORDERS: "connections.on_disconnect connections.handover",
    Effect.MONEY: """
        clearing.margin_method clearing.confidence clearing.credits.contracts
        clearing.credits.ratio clearing.credits.percent clearing.call_due clearing.call_minutes
        clearing.overdue_call clearing.short_withdrawal""",
    Effect.REPORTS: "members.*.customers",
    Effect.LABEL: "description",
}
_CONTRACT_KEYS: Final = {
    Effect.FIXED: """
        kind shard method multiplier currency price_decimals minimum_price cabinet_price rolling
        underlying converted_by ticks.above ticks.tick shows_implied_in strategies.*.implied
        strategies.*.buys delivery.bond_years delivery.from_years delivery.under_years
        delivery.coupon""",
    Effect.GROWS: "tick strategies.*.tick months",
    Effect.EXPIRY: """
        expiry.anchor expiry.months_after expiry.calendar_days_before expiry.rolls_back
        expiry.days_before expiry.ends expiry.timezone""",
    Effect.HOLIDAYS: "expiry.counted_in expiry.also_open",
    Effect.LISTING: "cycles.months cycles.count",
    Effect.STRIKES: "strikes.step strikes.lowest strikes.highest",
    Effect.TERMS: """
        follows underlying_code settlement.in_cash model.exercise expiry.settles_after""",
    Effect.HOURS: "hours",
    Effect.NEW_ORDERS: """
        price_limit price_limit_round position_limit linked strategies_per_trader
        orders.time_in_force orders.market_time_in_force orders.on_open
        orders.on_open_time_in_force orders.on_open_strategies orders.plain_market_in_pre_open
        orders.revise orders.max_lots orders.features orders.cancel_when_closed
        orders.revise_part_filled_trigger batches.new batches.revise batches.cancel batches.quote
        batches.contingent quote_requests.min_lots quote_requests.seconds daily_limits.percent
        daily_limits.widths daily_limits.then_by daily_limits.quarterly_base blocks.allowed
        blocks.min_lots blocks.cutoff_minutes blocks.hours blocks.answer_minutes blocks.tick
        blocks.price_range blocks.price_percent blocks.round blocks.price_limits blocks.strategies
        blocks.approval blocks.waits_for_opposite""",
    Effect.MATCHING: "allocation orders.on_open_mid_price orders.lapse_before_holidays",
    Effect.BREAKER: """
        circuit_breaker.watch_seconds circuit_breaker.halt_minutes circuit_breaker.exempt_minutes
        circuit_breaker.retreat_percent circuit_breaker.retreat dynamic_breaker.reference
        dynamic_breaker.seconds dynamic_breaker.percent dynamic_breaker.width dynamic_breaker.ticks
        dynamic_breaker.by_base.base dynamic_breaker.by_base.width""",
    Effect.PRICES: """
        settlement.methods settlement.window_minutes settlement.idle_months
        settlement.closing_price settlement.rate_decimals settlement.daily_on_last_day
        settlement.final_correction_days model.interest_rate model.volatility model.mirrored_at""",
    Effect.MONEY: """
        margin.price_range margin.volatility_range margin.spread_charge
        margin.short_option_minimum fees.lot fees.invalidation""",
    Effect.REPORTS: """
        large_position surveillance.off surveillance.repeat_minutes surveillance.wash.min_lots
        surveillance.wash.leg_lots surveillance.wash.pair_lots surveillance.wash.pair_ticks
        surveillance.wash.pair_minutes surveillance.spoofing.min_lots surveillance.spoofing.ratio
        surveillance.spoofing.book_percent surveillance.spoofing.pulled_percent
        surveillance.spoofing.quick_seconds surveillance.spoofing.away_ticks
        surveillance.spoofing.slow_ratio surveillance.spoofing.minutes surveillance.ramping.steps
        surveillance.ramping.ticks surveillance.ramping.gap_seconds
        surveillance.ramping.volume_percent surveillance.marking_the_close.ticks
        surveillance.marking_the_close.volume_percent surveillance.marking_the_close.last_seconds
        surveillance.front_running.min_lots surveillance.front_running.house_lots
        surveillance.front_running.ticks surveillance.front_running.seconds
        surveillance.front_running.quiet_minutes surveillance.auction_pull.min_lots
        surveillance.auction_pull.seconds surveillance.auction_pull.volume_percent
        surveillance.flood.messages surveillance.flood.seconds surveillance.large_position.lots""",
    Effect.LABEL: "description typical_price",
}
EFFECTS: Final = {
    prefix + key: effect
    for prefix, table in (("", _VENUE_KEYS), ("contracts.*.", _CONTRACT_KEYS))
    for effect, keys in table.items()
    for key in keys.split()
}
