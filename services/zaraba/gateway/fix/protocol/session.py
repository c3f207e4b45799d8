"""The FIX session protocol, acceptor's side: sequence numbers, resends, heartbeats and logout.

It does no I/O and reads no clock. Messages and the time go in; bytes collect in `outbox`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.gateway.fix.protocol import dictionary, msg_types, tags
from zaraba.gateway.fix.protocol.body import BEGIN_STRING, Body, Fields, timestamp
from zaraba.gateway.fix.protocol.message import Message
from zaraba.gateway.fix.protocol.validation import Flaw, Problem, find_problem
from zaraba.gateway.fix.protocol.wire import parse, read_timestamp

MAX_CLOCK_SKEW_SECONDS: Final = 120
MAX_HEARTBEAT_SECONDS = 300
MAX_EARLY_MESSAGES = 100
LOGOUT_SECONDS = 2
ASK_AGAIN_SECONDS = 5
# In heartbeat intervals of silence.
TEST_AFTER = 1.2
DROP_AFTER = 2.4
# A reply goes back the way that its request came: OnBehalfOf and DeliverTo change places.
_REVERSE_ROUTE = {
    tags.ON_BEHALF_OF_COMP_ID: tags.DELIVER_TO_COMP_ID,
    tags.ON_BEHALF_OF_SUB_ID: tags.DELIVER_TO_SUB_ID,
    tags.ON_BEHALF_OF_LOCATION_ID: tags.DELIVER_TO_LOCATION_ID,
    tags.DELIVER_TO_COMP_ID: tags.ON_BEHALF_OF_COMP_ID,
    tags.DELIVER_TO_SUB_ID: tags.ON_BEHALF_OF_SUB_ID,
    tags.DELIVER_TO_LOCATION_ID: tags.ON_BEHALF_OF_LOCATION_ID,
}
_OWN_HEADER = (
    tags.BEGIN_STRING,
    tags.BODY_LENGTH,
    tags.MSG_SEQ_NUM,
    tags.MSG_TYPE,
    tags.SENDER_COMP_ID,
    tags.SENDING_TIME,
    tags.TARGET_COMP_ID,
)


@mypyc_attr(acyclic=True)
class Outgoing:
    def __init__(self, number: int, data: bytes, sent_ns: int, keep: bool) -> None:
        self.number = number
        self.data = data
        self.sent_ns = sent_ns
        self.keep = keep  # Whether a resend repeats it. Otherwise a gap fill stands in.
        # If it carries a report, these name that report, from which it can be made again.
        self.shard = ""
        self.serial = 0


def logon_problem(message: Message, our_id: str, now: float) -> str | None:
    """Why a connection's first message cannot start a session, if it cannot."""
    if message.type != msg_types.LOGON or message.get(tags.BEGIN_STRING) != BEGIN_STRING:
        return f"The first message must be a {BEGIN_STRING} Logon."
    if problem := find_problem(message):
        return f"{problem}."
    if message.get(tags.TARGET_COMP_ID) != our_id:
        return f"TargetCompID(56) must be {our_id}."
    if _is_skewed(message, now):
        return f"SendingTime(52) must be UTC, and within {MAX_CLOCK_SKEW_SECONDS} seconds of ours."
    if not 1 <= int(message.get(tags.HEART_BT_INT)) <= MAX_HEARTBEAT_SECONDS:
        return f"HeartBtInt(108) must be from 1 to {MAX_HEARTBEAT_SECONDS}."
    return None


class Session:
    """Give it a Logon that has no `logon_problem` first, and then every other message."""

    def __init__(
        self, our_id: str, their_id: str, now: float, next_in: int = 1, next_out: int = 1
    ) -> None:
        self.our_id = our_id
        self.their_id = their_id
        self.next_in = next_in
        self.next_out = next_out
        self.outbox: list[Outgoing] = []
        self.closed = False  # Once the outbox is written, hang up.
        self.ending = ""  # Why, once a Logout has been sent or the peer has gone quiet.
        self._now = self._last_sent = self._last_heard = now
        self.now_ns = int(now * 1e9)
        self._heartbeat_seconds = 0
        self._testing = False
        self._early: dict[int, Message | None] = {}  # None holds the place of one already answered.
        self._asked_at = now
        self._awaited_to = 0  # The end of the gap that we have asked to be filled.

    def note_time(self, now: float) -> None:
        if now != self._now:
            self._now, self.now_ns = now, int(now * 1e9)

    def receive(self, message: Message, now: float) -> Iterator[Message]:
        """Yield, in order, what the application must act on.

        That is its own messages; a ResendRequest, to answer with `resend`; and a Logon that has
        reset the sequence numbers.
        """
        self.note_time(now)
        if self.closed or not self._is_ours(message):
            return
        self._last_heard, self._testing = now, False
        number = message.number = int(message.get(tags.MSG_SEQ_NUM))
        if self._acts_at_once(message):
            yield from self._act_at_once(message, number)
        elif number > self.next_in:
            self._hold(number, message)
        elif number < self.next_in:
            self._too_low(message, number)
        else:
            yield from self._in_turn(message)
        while self.next_in in self._early and not self.ending:
            if (held := self._early.pop(self.next_in)) is None:
                self.next_in += 1
            else:
                yield from self._in_turn(held)

    def tick(self, now: float) -> None:
        self.note_time(now)
        silence, interval = now - self._last_heard, self._heartbeat_seconds
        if self.ending:
            self.closed |= now - self._last_sent >= LOGOUT_SECONDS
        elif silence >= DROP_AFTER * interval:
            self.ending, self.closed = "A test request went unanswered.", True
        elif silence >= TEST_AFTER * interval and not self._testing:
            self._testing = True
            self.send(msg_types.TEST_REQUEST, [(tags.TEST_REQ_ID, self.next_out)], keep=False)
        elif now - self._last_sent >= interval and not self._testing:
            self.send(msg_types.HEARTBEAT, [], keep=False)

    def send(self, kind: str, fields: Fields, keep: bool = True) -> None:
        body = self.begin(kind)
        body.fields(fields)
        self.finish(body, keep)

    def begin(self, kind: str) -> Body:
        """Start the next message, which `finish` must be given before any other is started."""
        return self._header(kind, self.next_out)

    def finish(self, body: Body, keep: bool = True) -> Outgoing:
        self.next_out += 1
        return self._put(body, self.next_out - 1, keep)

    def refuse(self, message: Message, reason: int, text: str, reference: str = "") -> None:
        """Send a BusinessMessageReject."""
        fields = [
            (tags.REF_SEQ_NUM, message.get(tags.MSG_SEQ_NUM)),
            (tags.REF_MSG_TYPE, message.type),
            (tags.BUSINESS_REJECT_REF_ID, reference),
            (tags.BUSINESS_REJECT_REASON, reason),
            (tags.TEXT, text),
        ]
        self.send(msg_types.BUSINESS_MESSAGE_REJECT, [*_reverse_route(message), *fields])

    def log_out(self, text: str, wait: bool = True) -> None:
        """With `wait`, give the peer a moment to answer before hanging up."""
        if not self.ending:
            self.send(msg_types.LOGOUT, [(tags.TEXT, text)], keep=False)
            self.ending = text or "The trader logged out."
        self.closed |= not wait

    def resend_range(self, request: Message) -> range:
        last = int(request.get(tags.END_SEQ_NO)) or self.next_out
        return range(max(1, int(request.get(tags.BEGIN_SEQ_NO))), min(last + 1, self.next_out))

    def resend(self, numbers: range, kept: Iterable[tuple[int, bytes]]) -> None:
        """Repeat the kept messages among `numbers`, and fill the gaps between them."""
        expected = numbers.start
        for number, data in kept:
            original = parse(data)
            assert original is not None, f"stored message {number} is damaged"
            self._fill_gap(expected, number)
            body = [field for field in original.fields if field[0] not in _OWN_HEADER]
            self._repeat(
                original.type,
                number,
                [
                    (tags.POSS_DUP_FLAG, "Y"),
                    (tags.ORIG_SENDING_TIME, original.get(tags.SENDING_TIME)),
                    *body,
                ],
            )
            expected = number + 1
        self._fill_gap(expected, numbers.stop)

    def _is_ours(self, message: Message) -> bool:
        """Check what ends a session whatever the sequence number."""
        sender, target = message.get(tags.SENDER_COMP_ID), message.get(tags.TARGET_COMP_ID)
        if self.ending:
            self.closed |= message.type == msg_types.LOGOUT
            self.next_in += message.type == msg_types.LOGOUT and message.get(
                tags.MSG_SEQ_NUM
            ) == str(self.next_in)
        elif message.get(tags.BEGIN_STRING) != BEGIN_STRING:
            self.log_out(f"BeginString(8) must be {BEGIN_STRING}.")
        elif not dictionary.is_count(message.get(tags.MSG_SEQ_NUM)):
            self.log_out("MsgSeqNum(34) is missing or not a number.", wait=False)
        elif sender not in ("", self.their_id) or target not in ("", self.our_id):
            self._reject_and_log_out(message, Problem(Flaw.WRONG_COMP_ID))
        elif _is_skewed(message, self._now):
            self._reject_and_log_out(message, Problem(Flaw.INACCURATE_SENDING_TIME))
        return not self.ending

    def _acts_at_once(self, message: Message) -> bool:
        """These do not wait for a gap to be filled, or two sides with gaps would wait for ever."""
        is_reset = (
            message.type == msg_types.SEQUENCE_RESET and message.get(tags.GAP_FILL_FLAG) != "Y"
        )
        return (
            is_reset
            or message.type in (msg_types.LOGON, msg_types.RESEND_REQUEST, msg_types.LOGOUT)
        ) and not find_problem(message)

    def _act_at_once(self, message: Message, number: int) -> Iterator[Message]:
        if message.type == msg_types.SEQUENCE_RESET:
            self._move_to(message)
            return
        if message.type == msg_types.LOGON:
            if not self._log_on(message, number):
                return
            if message.get(tags.RESET_SEQ_NUM_FLAG) == "Y":
                yield message
        elif message.type == msg_types.LOGOUT:
            self.log_out("", wait=False)
        elif message.get(tags.POSS_DUP_FLAG) != "Y" or number >= self.next_in:
            yield message
        if number == self.next_in:
            self.next_in += 1
        elif number > self.next_in and not self.ending:
            self._hold(number, None)

    def _log_on(self, logon: Message, number: int) -> bool:
        if logon.get(tags.RESET_SEQ_NUM_FLAG) == "Y":
            self.next_in = self.next_out = 1
            self._early, self._awaited_to = {}, 0
        elif self._heartbeat_seconds:
            self.log_out("The session is logged on already.", wait=False)
            return False
        if number < self.next_in:
            self._log_out_too_low(number)
            return False
        self._heartbeat_seconds = min(
            max(1, int(logon.get(tags.HEART_BT_INT))), MAX_HEARTBEAT_SECONDS
        )
        reset = "Y" if logon.get(tags.RESET_SEQ_NUM_FLAG) == "Y" else None
        self.send(
            msg_types.LOGON,
            [
                (tags.ENCRYPT_METHOD, 0),
                (tags.HEART_BT_INT, self._heartbeat_seconds),
                (tags.RESET_SEQ_NUM_FLAG, reset),
            ],
            keep=False,
        )
        return True

    def _in_turn(self, message: Message) -> Iterator[Message]:
        self.next_in += 1
        problem = find_problem(message) or _duplicate_problem(message)
        if problem:
            self._reject(message, problem)
        elif message.type == msg_types.TEST_REQUEST:
            self.send(
                msg_types.HEARTBEAT, [(tags.TEST_REQ_ID, message.get(tags.TEST_REQ_ID))], keep=False
            )
        elif message.type == msg_types.SEQUENCE_RESET:
            self._move_to(message)
        elif message.type not in dictionary.SESSION_TAGS:
            yield message

    def _hold(self, number: int, message: Message | None) -> None:
        # What does not fit is dropped: the resend that we ask for runs to the end, and repeats it.
        if len(self._early) < MAX_EARLY_MESSAGES:
            self._early[number] = message
        # A resend can be garbled too, and then the gap must be asked for again.
        if self.next_in > self._awaited_to or self._now - self._asked_at >= ASK_AGAIN_SECONDS:
            self._asked_at = self._now
            self._awaited_to = number - 1
            self.send(
                msg_types.RESEND_REQUEST,
                [(tags.BEGIN_SEQ_NO, self.next_in), (tags.END_SEQ_NO, 0)],
                keep=False,
            )

    def _too_low(self, message: Message, number: int) -> None:
        if message.get(tags.POSS_DUP_FLAG) != "Y":
            self._log_out_too_low(number)
        elif problem := _duplicate_problem(message):
            self._reject(message, problem)

    def _move_to(self, reset: Message) -> None:
        number = int(reset.get(tags.NEW_SEQ_NO))
        if number < self.next_in:
            self._reject(reset, Problem(Flaw.VALUE_OUT_OF_RANGE, tags.NEW_SEQ_NO))
            return
        self.next_in = number
        self._early = {early: held for early, held in self._early.items() if early >= number}

    def _reject(self, message: Message, problem: Problem) -> None:
        cause = [
            (tags.TEXT, str(problem)),
            (tags.REF_TAG_ID, problem.tag),
            (tags.REF_MSG_TYPE, message.type),
            (tags.SESSION_REJECT_REASON, problem.flaw.value),
        ]
        self.send(
            msg_types.REJECT,
            [*_reverse_route(message), (tags.REF_SEQ_NUM, message.get(tags.MSG_SEQ_NUM)), *cause],
        )
        if problem.flaw in (Flaw.WRONG_COMP_ID, Flaw.INACCURATE_SENDING_TIME):
            self.log_out(f"{problem}.")

    def _reject_and_log_out(self, message: Message, problem: Problem) -> None:
        self.next_in += int(message.get(tags.MSG_SEQ_NUM)) == self.next_in
        self._reject(message, problem)

    def _log_out_too_low(self, number: int) -> None:
        self.log_out(
            f"MsgSeqNum too low, expecting {self.next_in} but received {number}", wait=False
        )

    def _fill_gap(self, start: int, stop: int) -> None:
        if start < stop:
            sent = timestamp(self.now_ns)
            self._repeat(
                msg_types.SEQUENCE_RESET,
                start,
                [
                    (tags.POSS_DUP_FLAG, "Y"),
                    (tags.ORIG_SENDING_TIME, sent),
                    (tags.NEW_SEQ_NO, stop),
                    (tags.GAP_FILL_FLAG, "Y"),
                ],
            )

    def _repeat(self, kind: str, number: int, fields: Fields) -> None:
        body = self._header(kind, number)
        body.fields(fields)
        self._put(body, number, keep=False)

    def _header(self, kind: str, number: int) -> Body:
        body = Body()
        body.text(tags.MSG_TYPE, kind)
        body.number(tags.MSG_SEQ_NUM, number)
        body.text(tags.SENDER_COMP_ID, self.our_id)
        body.time(tags.SENDING_TIME, self.now_ns)
        body.text(tags.TARGET_COMP_ID, self.their_id)
        return body

    def _put(self, body: Body, number: int, keep: bool) -> Outgoing:
        message = Outgoing(number, body.message(), self.now_ns, keep)
        self.outbox.append(message)
        self._last_sent = self._now
        return message


def _is_skewed(message: Message, now: float) -> bool:
    sent = read_timestamp(message.get(tags.SENDING_TIME))
    return sent is not None and abs(sent - now) > MAX_CLOCK_SKEW_SECONDS


def _duplicate_problem(message: Message) -> Problem | None:
    if message.get(tags.POSS_DUP_FLAG) != "Y" or message.type == msg_types.SEQUENCE_RESET:
        return None
    first, again = (
        read_timestamp(message.get(tags.ORIG_SENDING_TIME)),
        read_timestamp(message.get(tags.SENDING_TIME)),
    )
    if first is None:
        return Problem(Flaw.REQUIRED_TAG_MISSING, tags.ORIG_SENDING_TIME)
    return Problem(Flaw.INACCURATE_SENDING_TIME) if again is not None and first > again else None


def _reverse_route(message: Message) -> Fields:
    return [(ours, message.get(theirs)) for theirs, ours in _REVERSE_ROUTE.items()]
