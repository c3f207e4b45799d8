"""A whole venue: its tables, the checks between them, and which changes a running market takes."""

from __future__ import annotations

from functools import cached_property
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted, suggestion
from zaraba.rulebook.settings import (
    Calendar,
    Connections,
    Contract,
    Hours,
    Member,
    SettingError,
    Table,
    Zone,
)

EVERY_CONTRACT = "*"
ALWAYS_OPEN = Hours.model_validate({
    "periods": [
        {"name": "day", "starts": "00:00", "phase": "continuous"},
        {"name": "day-end", "starts": "24:00", "phase": "closed", "ends": ["day", "trading_day"]},
    ]
})  # fmt: skip


class Venue(Table):
    name: Annotated[str, Field(min_length=1, max_length=64)]
    description: str = ""
    timezone: Zone
    calendars: dict[str, Calendar] = Field(default_factory=dict)
    hours: dict[str, Hours] = Field(default_factory=dict)
    connections: Connections = Field(default_factory=Connections)
    members: dict[str, Member] = Field(default_factory=dict)
    defaults: dict[str, Any] = Field(default_factory=dict)
    contracts: Annotated[dict[str, Contract], Field(min_length=1)]

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @cached_property
    def shards(self) -> list[str]:
        return sorted({contract.shard for contract in self.contracts.values()})

    def contract(self, code: str) -> Contract:
        found = self.contracts.get(code)
        if found is None:
            cure = suggestion(code.upper(), self.contracts)
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"There is no contract {quoted(code)}. {cure}")
        return found

    def clearing_member(self, member: str) -> str:
        return self.members[member].clearing_member if member in self.members else member

    def margined_with(self, contract: Contract) -> Contract:
        """An option is margined with its future, by the future's settings."""
        return self.contracts[contract.underlying] if contract.underlying else contract

    def hours_of(self, contract: Contract) -> Hours:
        return ALWAYS_OPEN if contract.hours is None else self.hours[contract.hours]

    @model_validator(mode="before")
    @classmethod
    def _fill_contracts(cls, file: dict[str, Any]) -> dict[str, Any]:
        defaults, contracts = file.get("defaults", {}), file.get("contracts")
        if not isinstance(defaults, dict) or not isinstance(contracts, dict):
            return file  # The fields' own checks say what is wrong.
        filled = dict(contracts)
        for code, own in contracts.items():
            if not isinstance(own, dict):
                continue
            stated = defaults | own
            if "code" in stated:
                raise SettingError(
                    "is not a key; the table's name is the code", "contracts", code, "code"
                )
            underlying = contracts.get(str(stated.get("underlying")))
            unstated: dict[str, Any] = {"code": code, "shard": code}
            if isinstance(underlying, dict):
                unstated["shard"] = underlying.get("shard", stated["underlying"])
            if stated.get("kind") == "future":
                unstated["strategies"] = {"calendar": {}}
            filled[code] = unstated | stated
        return file | {"contracts": filled}

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        def known(name: str | None, table: dict[str, Any], *path: str) -> None:
            if name is not None and name not in table:
                raise SettingError(
                    f"{quoted(name)} is not defined. {suggestion(name, table)}", *path
                )

        for name, hours in self.hours.items():
            known(hours.calendar, self.calendars, "hours", name, "calendar")
        for code, contract in self.contracts.items():
            at = ("contracts", code)
            known(contract.hours, self.hours, *at, "hours")
            known(contract.underlying, self.contracts, *at, "underlying")
            if contract.expiry:
                known(contract.expiry.counted_in, self.calendars, *at, "expiry", "counted_in")
                known(contract.expiry.also_open, self.calendars, *at, "expiry", "also_open")
            if contract.underlying:
                future = self.contracts[contract.underlying]
                if future.kind != "future":
                    raise SettingError("must name a future", *at, "underlying")
                if future.currency != contract.currency:
                    raise SettingError("must be its future's", *at, "currency")
                if future.shard != contract.shard:
                    cause = f'must be "{future.shard}": an option shares its future\'s shard'
                    raise SettingError(cause, *at, "shard")
        return self


def check_change(old: Venue, new: Venue) -> None:
    """Refuse a change that would strand a resting order or alter what a position is worth."""
    faults = [key for key in ("name", "timezone") if getattr(old, key) != getattr(new, key)]
    for code, before in old.contracts.items():
        after = new.contracts.get(code)
        if after is None:
            faults.append(f"contracts.{code} (removed)")
            continue
        fixed: tuple[str, ...] = (
            "kind",
            "shard",
            "multiplier",
            "currency",
            "underlying",
            "minimum_price",
        )
        fixed += ("shows_implied_in", "cabinet_price")
        keys = [key for key in fixed if getattr(before, key) != getattr(after, key)]
        if before.decimals != after.decimals:
            keys.append(f"price_decimals (set it to {before.decimals})")
        if before.tick % after.tick:
            keys.append("tick (a new tick must divide the old one)")
        if set(before.months) - set(after.months):
            keys.append("months (one was removed)")
        for kind, strategy in before.strategies.items():
            now = after.strategies.get(kind)
            if now is None or now.implied != strategy.implied:
                keys.append(f"strategies.{kind}")
            elif (strategy.tick or before.tick) % (now.tick or after.tick):
                keys.append(f"strategies.{kind}.tick (a new tick must divide the old one)")
        faults += [f"contracts.{code}.{key}" for key in keys]
    if faults:
        raise Refusal(Reason.NOT_PERMITTED, f"A running market cannot change {', '.join(faults)}.")
