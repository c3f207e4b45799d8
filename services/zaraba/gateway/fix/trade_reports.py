"""TradeCaptureReports from a member: block trades, give-ups, and its answers to others'."""

from __future__ import annotations

from zaraba.gateway.fix.execution_reports import Tags
from zaraba.gateway.fix.order_fields import CONTRA_FIRM, GIVE_UP_FIRM, SIDES, account_of, party
from zaraba.gateway.fix.wire import Message
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

_SUBMISSIONS = {"1": "block", "3": "give_up"}  # By TrdType(828).
_ANSWERS = {"2": "accept", "3": "decline"}  # By TradeReportType(856).
_EXECUTING_FIRM, _EXECUTING_TRADER = "1", "12"


def read_request(message: Message) -> tuple[str, dict[str, str]]:
    """The action and its fields."""
    kind = message.get(856)
    action = _SUBMISSIONS.get(message.get(828)) if kind == "0" else _ANSWERS.get(kind)
    if action is None:
        cause = "TrdType(828) must be 1 (block) or 3 (give-up), and TradeReportType(856) 0, 2 or 3."
        raise Refusal(Reason.UNSUPPORTED, cause)
    if len(message.all(54)) > 1:
        raise Refusal(Reason.UNSUPPORTED, "Give only your own side, with NoSides(552) 1.")
    roles = (CONTRA_FIRM, GIVE_UP_FIRM) if kind == "0" else (_EXECUTING_FIRM, _EXECUTING_TRADER)
    fields = {
        "id": message.get(571 if action == "block" else 572),
        "counterparty": party(message, *roles),
        "instrument": message.get(55),
        "side": SIDES.get(message.get(54), ""),
        "qty": message.get(32),
        "price": message.get(31),
        "account": account_of(message),
    }
    if action == "give_up" and fields["qty"] and message.get(43) == "Y":
        # Any other report is refused the second time; a part would be offered twice.
        cause = (
            "This resent give-up may have been made already. Check its notices, "
            "and send it anew if not."
        )
        raise Refusal(Reason.OUTCOME_UNKNOWN, cause)
    return action, {name: str(value) for name, value in fields.items() if value}


def acknowledgement(message: Message, is_done: bool, text: str) -> Tags:
    outcome: Tags = [(150, "F"), (939, 0)] if is_done else [(150, 8), (939, 1), (751, 99)]
    return [(571, message.get(571)), *outcome, (55, message.get(55) or "[N/A]"), (58, text)]
