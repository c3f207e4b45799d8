"""Say which trading day a moment, or a record of the log, belongs to."""

from __future__ import annotations

from datetime import date
from functools import lru_cache

from zaraba.bus.log import Entry
from zaraba.bus.topics import Topic, batch_in
from zaraba.messages.codec import DamagedRecordError
from zaraba.messages.commands import Clock
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.times import LATEST_NS, MINUTE_NS
from zaraba.rulebook.calendar.timetable import trading_day_at


class TradingDays:
    """A day lasts until the last contract has ended it, by the hours in the venue file."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._of_minute = lru_cache(maxsize=64)(self._work_out)

    def at(self, time_ns: int) -> date:
        """What happens at the very end of a day, such as its settlement, is a part of it."""
        return self._of_minute((min(max(time_ns, 1), LATEST_NS) - 1) // MINUTE_NS)

    def of_record(self, topic: Topic, entry: Entry) -> date | None:
        """Return None if the record does not say."""
        try:
            messages = batch_in(topic.kind, entry).messages
        except DamagedRecordError:
            return None
        if topic.kind != "commands":
            return self.at(messages[0].time_ns) if messages and messages[0].time_ns else None
        # Only a leader's clock is believed. The orders that follow a day's end are the next day's.
        clocks = [command for command in messages if isinstance(command, Clock)]
        return self.at(clocks[-1].time_ns + 1) if clocks else None

    def _work_out(self, minute: int) -> date:
        contracts = self._rulebook.venue.contracts.values()
        return min(trading_day_at(self._rulebook, c, minute * MINUTE_NS) for c in contracts)
