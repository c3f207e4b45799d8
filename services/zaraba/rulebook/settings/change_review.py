"""Judge a changed venue file against what is open in the market, and say what it would do.

Shards cannot refuse a change for their own orders and positions, since all must take it or none.
So it is judged here, before any shard is told.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from math import ceil, floor
from typing import NamedTuple

from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.months import Month, listed_months, month_dates
from zaraba.rulebook.calendar.times import MINUTE_NS, format_time
from zaraba.rulebook.calendar.timetable import business_day_at, moments_of, trading_day_at
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import month_code
from zaraba.rulebook.numbers import places
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.differences import Difference, differences
from zaraba.rulebook.settings.key_effects import Effect
from zaraba.rulebook.settings.live_market import LiveMarket, Outright, some, what_is_open
from zaraba.rulebook.settings.stranding import can_be_named, revived_months
from zaraba.rulebook.settings.venue import fixed_faults

# Holidays move a month's end by a few days. A longer move is more likely a slip in a calendar.
_HOLIDAY_MOVE_NS = 7 * 24 * 60 * MINUTE_NS
_OBJECTIONS_NAMED = 10


class Objection(NamedTuple):
    text: str
    may_insist: bool


@dataclass
class ChangeReview:
    differences: list[Difference]
    effects: list[str] = field(default_factory=list)
    objections: list[Objection] = field(default_factory=list)

    def refusals(self, insists: bool) -> list[Objection]:
        return [found for found in self.objections if not (insists and found.may_insist)]

    def check(self, insists: bool = False) -> None:
        if refusals := self.refusals(insists):
            texts = [refusal.text for refusal in refusals[:_OBJECTIONS_NAMED]]
            cure = "`zaraba admin venue --dry-run` shows every effect."
            if all(refusal.may_insist for refusal in refusals):
                cure = f"{cure} If this is meant, give that command --insist instead."
            raise Refusal(Reason.NOT_PERMITTED, " ".join([*texts, cure]))


def review_change(old: Rulebook, new: Rulebook, live: LiveMarket) -> ChangeReview:
    review = ChangeReview(differences(old.venue, new.venue))
    for fault in fixed_faults(old.venue, new.venue):
        code = fault.split()[0].split(".")[1] if fault.startswith("contracts.") else ""
        held = what_is_open(live.of(code))
        text = f"A running market cannot change {fault}." + f" {code} has {held}." * bool(held)
        review.objections.append(Objection(text, False))
    if review.objections or not review.differences:
        return review
    for code, contract in new.venue.contracts.items():
        if code in old.venue.contracts:
            _ContractChange(review, old, new, live, code).judge()
        else:
            day = business_day_at(new, contract, live.time_ns)
            months = some(map(month_code, listed_months(new, contract, day))) or "no months"
            review.effects.append(f"{code} is listed on the shard {contract.shard}, with {months}.")
    return review


def check_unseen_change(old: Rulebook, new: Rulebook, time_ns: int) -> None:
    """Judge a change without sight of the market, as if every month and series were held."""
    outrights = []
    for contract in old.venue.contracts.values():
        for number in listed_months(old, contract, business_day_at(old, contract, time_ns)):
            month = month_dates(old, contract, number)
            dates = month.last_trading_day, month.trading_ends_ns
            outrights += [
                Outright(symbol, contract.code, number, *dates, may_be_held=True)
                for symbol in _telling_symbols(contract, number)
            ]
    review_change(old, new, LiveMarket(time_ns, outrights)).check()


def _telling_symbols(contract: Contract, number: int) -> list[str]:
    """If the two lowest strikes and the highest can still be named, so can all between them."""
    name, strikes = _month_name(contract.code, number), contract.strikes
    if strikes is None:
        return [name]
    first, last = ceil(strikes.lowest / strikes.step), floor(strikes.highest / strikes.step)
    steps = sorted(n for n in {first, first + 1, last} if first <= n <= last)
    return [f"{name}-C-{Decimal(n) * strikes.step:.{places(strikes.step)}f}" for n in steps]


def _month_name(code: str, number: int) -> str:
    return f"{code}-{month_code(number)}".removesuffix("-")


class _ContractChange:
    def __init__(
        self, review: ChangeReview, old: Rulebook, new: Rulebook, live: LiveMarket, code: str
    ) -> None:
        self._review, self._old, self._new, self._live, self._code = review, old, new, live, code
        self._before, self._after = old.venue.contracts[code], new.venue.contracts[code]
        self._outrights = live.of(code)
        self._day = business_day_at(old, self._before, live.time_ns)
        self._months: dict[int, list[Outright]] = {}
        for outright in self._outrights:
            self._months.setdefault(outright.month, []).append(outright)

    def judge(self) -> None:
        self._judge_strikes()
        self._judge_terms()
        self._judge_listing()
        for number, outrights in sorted(self._months.items()):
            before = month_dates(self._old, self._before, number)
            after = month_dates(self._new, self._after, number)
            self._judge_underlying(before, after)
            self._judge_expiry(before, after, outrights)
        self._judge_hours()
        self._judge_members()

    def _keys(self, *effects: Effect, of_future: bool = True) -> list[str]:
        """List the changed keys of these kinds that can bear on this contract."""
        codes = [self._code, self._after.underlying] if of_future else [self._code]
        own = tuple(f"contracts.{code}." for code in codes)
        return [
            found.key
            for found in self._review.differences
            if found.effect in effects
            and (found.key.startswith(own) or not found.key.startswith("contracts."))
        ]

    def _object(self, keys: list[str], text: str, may_insist: bool = True) -> None:
        self._review.objections.append(Objection(f"{some(keys, 3)}: {text}", may_insist))

    def _judge_strikes(self) -> None:
        if not (keys := self._keys(Effect.STRIKES)):
            return
        venue = self._new.venue
        lost = [o for o in self._outrights if o.is_open and not can_be_named(venue, o.symbol)]
        if lost:
            is_held = any(outright.is_held for outright in lost)
            cause = f"{some(o.symbol for o in lost)} could no longer be named"
            cure = "Keep those strikes, and their decimals." if is_held else "They would be pulled."
            self._object(keys, f"{cause}, stranding {what_is_open(lost)}. {cure}", not is_held)

    def _judge_terms(self) -> None:
        keys = self._keys(Effect.TERMS, of_future=False)
        if keys and (held := what_is_open(self._outrights)):
            self._object(keys, f"that changes the terms of {self._code}, which has {held}.")

    def _judge_listing(self) -> None:
        before = set(listed_months(self._old, self._before, self._day))
        after = set(listed_months(self._new, self._after, self._day))
        revived = {m.number for m in revived_months(self._old, self._new, self._code, self._day)}
        revived -= self._months.keys()
        if revived:
            text = f"would list {self._names(revived)} again. What has ended stays ended."
            self._note_or_object(text, self._keys(Effect.EXPIRY) or not self._live.keeps_dates)
        if added := after - before - revived - self._months.keys():
            self._review.effects.append(f"Listed at once: {self._names(added)}.")
        if left := (before - after) & self._months.keys():
            self._review.effects.append(f"Kept only until expiry: {self._names(left)}.")

    def _judge_underlying(self, before: Month, after: Month) -> None:
        if before.underlying != after.underlying:
            future = self._before.underlying or ""
            old, new = (_month_name(future, month.underlying) for month in (before, after))
            name = _month_name(self._code, before.number)
            text = f"the listed series of {name} are on {old}, and would be on {new}."
            self._object(self._keys(Effect.LISTING, Effect.GROWS), text, may_insist=False)

    def _judge_expiry(self, before: Month, after: Month, outrights: list[Outright]) -> None:
        now_ns, listed, new_ns = self._live.time_ns, outrights[0], after.trading_ends_ns
        if _end(after) in (_end(before), _end(listed)):
            return
        name, old_ns = _month_name(self._code, before.number), listed.trading_ends_ns
        is_slip = bool(self._keys(Effect.EXPIRY)) or (
            abs((new_ns or 0) - (old_ns or 0)) > _HOLIDAY_MOVE_NS
        )
        must_keep = is_slip or not self._live.keeps_dates
        held = what_is_open(outrights)
        subject = f"{name}, which has {held}," if held else name
        today = trading_day_at(self._old, self._before, now_ns)
        last = listed.last_trading_day or date.max
        if all(outright.has_expired for outright in outrights):
            if new_ns is None or new_ns > now_ns:
                text = f"would have {name} trade again. What has ended stays ended."
                self._note_or_object(text, is_slip)
        elif new_ns is not None and new_ns <= now_ns:
            text = f"would end {subject} in the past. It keeps its end, {self._time(old_ns)}."
            self._note_or_object(text, must_keep)
        elif last <= today and after.last_trading_day != last:
            text = f"would move the last day of {subject} which has begun. It keeps that day."
            self._note_or_object(text, is_slip and held)
        elif new_ns == old_ns:
            text = f"puts the end of {subject} in the trading day of {after.last_trading_day}."
            self._note_or_object(text, is_slip and held)
        else:
            text = f"moves the end of {subject} from {self._time(old_ns)} to {self._time(new_ns)}."
            self._note_or_object(text, is_slip and held)

    def _note_or_object(self, text: str, objects: object) -> None:
        others = Effect.HOLIDAYS, Effect.HOURS, Effect.LISTING, Effect.GROWS
        if objects:
            self._object(self._keys(Effect.EXPIRY) or self._keys(*others), f"that {text}")
        else:
            self._review.effects.append(f"The change {text}")

    def _judge_hours(self) -> None:
        """A day that has not begun is planned again, and any periods now past start at once."""
        now_ns = self._live.time_ns
        if moments_of(self._old, self._before, self._day)[0].time_ns <= now_ns:
            return
        day = self._new.business_days(self._after).on_or_after(self._day)
        if day != self._day:
            text = f"The next business day of {self._code} is {day}, not {self._day}."
            self._review.effects.append(text)
        passed = [m.period for m in moments_of(self._new, self._after, day) if m.time_ns <= now_ns]
        if passed:
            text = f"would start {some(passed)} at once in {self._code}"
            if held := what_is_open(self._outrights):
                keys = self._keys(Effect.HOURS, of_future=False)
                self._object(keys, f"that {text}, which has {held}.")
            else:
                self._review.effects.append(f"The change {text}.")

    def _judge_members(self) -> None:
        for member, keys, cause in self._newly_barred():
            theirs = [o for o in self._outrights if o.orders or o.positions]
            if held := what_is_open(theirs, member):
                outcome = "Its orders would be pulled, and it could not trade out."
                self._object(keys, f"{member} has {held} in {self._code}, and {cause}. {outcome}")

    def _newly_barred(self) -> Iterator[tuple[str, list[str], str]]:
        old, new, suspended = self._old.venue, self._new.venue, self._live.suspensions
        changed = {found.key for found in self._review.differences}
        for member in sorted(new.unqualified_for(self._after) - old.unqualified_for(self._before)):
            table = f"qualifications.{new.member(member).qualification}"
            key = table if table in changed else f"members.{member}.qualification"
            yield member, [key], "would not be qualified for it"
        for member in new.members:
            clearer = new.clearing_member(member)
            if (clearer, self._code) in suspended and (member, self._code) not in suspended:
                cause = f"would clear through {clearer}, which is suspended"
                yield member, [f"members.{member}.clearing_member"], cause

    def _names(self, numbers: set[int]) -> str:
        return some(_month_name(self._code, number) for number in sorted(numbers))

    def _time(self, time_ns: int | None) -> str:
        if time_ns is None:
            return "no set time"
        return format_time(time_ns, self._new.venue.zone)[:16].replace("T", " ")


def _end(month: Month | Outright) -> tuple[date | None, int | None]:
    return month.last_trading_day, month.trading_ends_ns
