"""Apply a batch of a shard's events, and give each listener its reports and its answers."""

from __future__ import annotations

from zaraba.gateway.shards.listeners import Answer, Listeners
from zaraba.gateway.shards.market_data import MarketData
from zaraba.messages import events as e
from zaraba.order_reports.reporter import Reporter


def fan_out(
    events: list[e.Event],
    sequence: int,
    reporter: Reporter,
    market_data: MarketData,
    listeners: Listeners,
) -> list[e.Event]:
    """Return the events that do more than enter, fill or cancel an order."""
    answers: list[tuple[e.Event, str, int]] = []
    others: list[e.Event] = []
    is_anyone_waiting = len(listeners.requests) > 0
    reporter.is_wanted = listeners.has_reader
    for event in events:
        market_data.before(event)
        if is_anyone_waiting and (request := _request_answered(event)) in listeners.requests:
            answers.append((event, request, len(reporter.reports)))
            reporter.is_wanted = None  # An answer needs its reports, whoever else reads them.
        reporter.apply(event, sequence)
        sequence += 1
        if not isinstance(event, (e.OrderAccepted, e.OrderCancelled, e.Traded)):
            others.append(event)
    reports = reporter.take_reports()
    listeners.publish_reports(reports)
    for event, request, first in answers:
        listeners.requests[request].put_nowait(Answer(event, reports[first:]))
    return others


def _request_answered(event: e.Event) -> str:
    if isinstance(event, (e.OrderAccepted, e.OrderRevised, e.OrderCancelled, e.OrdersPulled)):
        return event.request
    if isinstance(event, (e.Pinged, e.Rejected, e.ActionApplied)):
        return event.request
    return ""
