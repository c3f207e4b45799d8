"""These routes give surveillance alerts and their evidence."""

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
    """List surveillance alerts, newest first."""
    return await gateway.alerts.latest(limit, state=state, kind=kind, member=member)


@router.get("/alerts/{alert_id}")
async def get_evidence(alert_id: str, _: Staff, gateway: TheGateway) -> Evidence:
    """Get an alert with its evidence.

    The evidence is the order book before the alert, each step from there, and the whole history of
    every order involved.
    """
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
    """List every event of one order, under whatever ids it has had.

    `number` is the exchange's number for the order, such as EY.17.
    """
    reports = await gateway.audit.history(gateway.scope(caller), [number])
    if not reports:
        raise Refusal(Reason.UNKNOWN_ORDER, f"There is no order {quoted(number)} that you may see.")
    return [step_of(gateway.audit, report) for report in reports]
