"""Routes for surveillance alerts and their evidence."""

from __future__ import annotations

from fastapi import APIRouter

from zaraba.api import Alert, AlertState, Evidence, Step
from zaraba.gateway.http import bodies
from zaraba.gateway.http.context import Caller, Staff, TheGateway
from zaraba.gateway.http.trading import Limit
from zaraba.gateway.store.evidence import evidence_for, step_of
from zaraba.messages.values import AlertKind, Reason
from zaraba.rulebook.errors import Refusal, quoted

router = APIRouter(tags=["surveillance"])


@router.get("/alerts")
async def list_alerts(
    _: Staff,
    gateway: TheGateway,
    state: AlertState | None = None,
    kind: AlertKind | None = None,
    member: str | None = None,
    limit: Limit = 1000,
) -> list[Alert]:
    """Newest first."""
    return await gateway.alerts.latest(limit, state=state, kind=kind, member=member)


@router.get("/alerts/{alert_id}")
async def get_evidence(alert_id: str, _: Staff, gateway: TheGateway) -> Evidence:
    """The alert, the book before it, each step from there, and its orders' whole histories."""
    return await evidence_for(gateway.audit, *await gateway.alerts.get(alert_id))


@router.patch("/alerts/{alert_id}")
async def change_alert(
    alert_id: str, body: bodies.AlertChange, caller: Staff, gateway: TheGateway
) -> Alert:
    alert = await gateway.alerts.change(alert_id, caller.name, body.state, body.note or "")
    text = f"alert {alert.id} is {alert.state}" + (f": {body.note}" if body.note else "")
    gateway.audit.note("action", caller.name, text, alert.instrument)
    return alert


@router.get("/history/{number}")
async def get_history(number: str, caller: Caller, gateway: TheGateway) -> list[Step]:
    """All that became of one order, under whatever ids. `number` is such as EY.17."""
    reports = await gateway.audit.history(gateway.scope(caller), [number])
    if not reports:
        raise Refusal(Reason.UNKNOWN_ORDER, f"There is no order {quoted(number)} that you may see.")
    return [step_of(gateway.audit, report) for report in reports]
