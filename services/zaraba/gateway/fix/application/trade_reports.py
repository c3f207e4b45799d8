"""Read a member's TradeCaptureReports, which submit or answer block trades and give-ups."""

from __future__ import annotations

from zaraba.gateway.fix.application.execution_reports import Tags
from zaraba.gateway.fix.application.order_fields import (
    CONTRA_FIRM,
    GIVE_UP_FIRM,
    SIDES,
    account_of,
    customer_of,
    party,
)
from zaraba.gateway.fix.protocol import tags
from zaraba.gateway.fix.protocol.message import Message
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

_SUBMISSIONS = {"1": "block", "3": "give_up"}  # By TrdType(828).
_ANSWERS = {"2": "accept", "3": "decline"}  # By TradeReportType(856).
_EXECUTING_FIRM, _EXECUTING_TRADER = "1", "12"


def read_request(message: Message) -> tuple[str, dict[str, str]]:
    """Return the action that a TradeCaptureReport asks for, and that action's fields."""
    kind = message.get(tags.TRADE_REPORT_TYPE)
    action = _SUBMISSIONS.get(message.get(tags.TRD_TYPE)) if kind == "0" else _ANSWERS.get(kind)
    if action is None:
        cause = "TrdType(828) must be 1 (block) or 3 (give-up), and TradeReportType(856) 0, 2 or 3."
        raise Refusal(Reason.UNSUPPORTED, cause)
    if len(message.all(tags.SIDE)) > 1:
        raise Refusal(Reason.UNSUPPORTED, "Give only your own side, with NoSides(552) 1.")
    roles = (CONTRA_FIRM, GIVE_UP_FIRM) if kind == "0" else (_EXECUTING_FIRM, _EXECUTING_TRADER)
    fields = {
        "id": message.get(tags.TRADE_REPORT_ID if action == "block" else tags.TRADE_REPORT_REF_ID),
        "counterparty": party(message, *roles),
        "instrument": message.get(tags.SYMBOL),
        "side": SIDES.get(message.get(tags.SIDE), ""),
        "qty": message.get(tags.LAST_QTY),
        "price": message.get(tags.LAST_PX),
        "account": account_of(message),
        "customer": customer_of(message) if action in ("block", "accept") else "",
    }
    if action == "block":
        # With both roles, the give-up firm is the carrier. Alone, it stands for the counterparty.
        if contra := party(message, CONTRA_FIRM):
            fields |= {"counterparty": contra, "give_up": party(message, GIVE_UP_FIRM)}
    elif trade := message.get(tags.SECONDARY_EXEC_ID):
        fields["trade"] = trade
    else:  # FIX demands a side in every report, so it chooses among fills only beside a trade.
        del fields["side"]
    if action == "give_up" and fields["qty"] and message.get(tags.POSS_DUP_FLAG) == "Y":
        # The shard refuses other repeats, but would take a repeated partial give-up as a new one.
        cause = (
            "This resent give-up may have been made already. Check its notices, "
            "and send it anew if not."
        )
        raise Refusal(Reason.OUTCOME_UNKNOWN, cause)
    return action, {name: str(value) for name, value in fields.items() if value}


def acknowledgement(message: Message, is_done: bool, text: str) -> Tags:
    outcome: Tags = (
        [(tags.EXEC_TYPE, "F"), (tags.TRD_RPT_STATUS, 0)]
        if is_done
        else [(tags.EXEC_TYPE, 8), (tags.TRD_RPT_STATUS, 1), (tags.TRADE_REPORT_REJECT_REASON, 99)]
    )
    return [
        (tags.TRADE_REPORT_ID, message.get(tags.TRADE_REPORT_ID)),
        *outcome,
        (tags.SYMBOL, message.get(tags.SYMBOL) or "[N/A]"),
        (tags.TEXT, text),
    ]
