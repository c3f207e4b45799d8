"""The FIX session protocol, acceptor's side: sequence numbers, resends, heartbeats and logout.

It does no I/O and reads no clock. Messages and the time go in; bytes collect in `outbox`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from zaraba.gateway.fix import dictionary
from zaraba.gateway.fix.validation import Flaw, Problem, find_problem
from zaraba.gateway.fix.wire import (
    BEGIN_STRING,
    Fields,
    Message,
    encode,
    parse,
    read_timestamp,
    timestamp,
)

MAX_CLOCK_SKEW_SECONDS = 120
MAX_HEARTBEAT_SECONDS = 300
MAX_EARLY_MESSAGES = 100
LOGOUT_SECONDS = 2
ASK_AGAIN_SECONDS = 5
# In heartbeat intervals of silence.
TEST_AFTER = 1.2
DROP_AFTER = 2.4
# A reply goes back the way that its request came: OnBehalfOf and DeliverTo change places.
_REVERSE_ROUTE = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}
_OWN_HEADER = (8, 9, 34, 35, 49, 52, 56)


class Outgoing(NamedTuple):
    number: int
    data: bytes
    keep: bool  # Whether a resend repeats it. Otherwise a gap fill stands in.


def logon_problem(message: Message, our_id: str, now: float) -> str | None:
    """Why a connection's first message cannot start a session, if it cannot."""
    if message.type != "A" or message.get(8) != BEGIN_STRING:
        return f"The first message must be a {BEGIN_STRING} Logon."
    if problem := find_problem(message):
        return f"{problem}."
    if message.get(56) != our_id:
        return f"TargetCompID(56) must be {our_id}."
    if _is_skewed(message, now):
        return f"SendingTime(52) must be UTC, and within {MAX_CLOCK_SKEW_SECONDS} seconds of ours."
    if not 1 <= int(message.get(108)) <= MAX_HEARTBEAT_SECONDS:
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
        self._heartbeat_seconds = 0
        self._testing = False
        self._early: dict[int, Message | None] = {}  # None holds the place of one already answered.
        self._asked_at = now
        self._awaited_to = 0  # The end of the gap that we have asked to be filled.

    def receive(self, message: Message, now: float) -> Iterator[Message]:
        """Yield, in order, what the application must act on.

        That is its own messages; a ResendRequest, to answer with `resend`; and a Logon that has
        reset the sequence numbers.
        """
        self._now = now
        if self.closed or not self._is_ours(message):
            return
        self._last_heard, self._testing = now, False
        number = int(message.get(34))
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
        self._now = now
        silence, interval = now - self._last_heard, self._heartbeat_seconds
        if self.ending:
            self.closed |= now - self._last_sent >= LOGOUT_SECONDS
        elif silence >= DROP_AFTER * interval:
            self.ending, self.closed = "A test request went unanswered.", True
        elif silence >= TEST_AFTER * interval and not self._testing:
            self._testing = True
            self.send("1", [(112, self.next_out)], keep=False)
        elif now - self._last_sent >= interval and not self._testing:
            self.send("0", [], keep=False)

    def send(self, kind: str, fields: Fields, keep: bool = True) -> None:
        self._write(kind, self.next_out, fields, keep)
        self.next_out += 1

    def refuse(self, message: Message, reason: int, text: str, reference: str = "") -> None:
        """Send a BusinessMessageReject."""
        fields = [
            (45, message.get(34)),
            (372, message.type),
            (379, reference),
            (380, reason),
            (58, text),
        ]
        self.send("j", [*_reverse_route(message), *fields])

    def log_out(self, text: str, wait: bool = True) -> None:
        """With `wait`, give the peer a moment to answer before hanging up."""
        if not self.ending:
            self.send("5", [(58, text)], keep=False)
            self.ending = text or "The trader logged out."
        self.closed |= not wait

    def resend_range(self, request: Message) -> range:
        last = int(request.get(16)) or self.next_out
        return range(max(1, int(request.get(7))), min(last + 1, self.next_out))

    def resend(self, numbers: range, kept: Iterable[tuple[int, bytes]]) -> None:
        """Repeat the kept messages among `numbers`, and fill the gaps between them."""
        expected = numbers.start
        for number, data in kept:
            original = parse(data)
            assert original is not None, f"stored message {number} is damaged"
            self._fill_gap(expected, number)
            body = [field for field in original.fields if field[0] not in _OWN_HEADER]
            self._write(original.type, number, [(43, "Y"), (122, original.get(52)), *body], False)
            expected = number + 1
        self._fill_gap(expected, numbers.stop)

    def _is_ours(self, message: Message) -> bool:
        """Check what ends a session whatever the sequence number."""
        sender, target = message.get(49), message.get(56)
        if self.ending:
            self.closed |= message.type == "5"
            self.next_in += message.type == "5" and message.get(34) == str(self.next_in)
        elif message.get(8) != BEGIN_STRING:
            self.log_out(f"BeginString(8) must be {BEGIN_STRING}.")
        elif not dictionary.FORMATS[34](message.get(34)):
            self.log_out("MsgSeqNum(34) is missing or not a number.", wait=False)
        elif sender not in ("", self.their_id) or target not in ("", self.our_id):
            self._reject_and_log_out(message, Problem(Flaw.WRONG_COMP_ID))
        elif _is_skewed(message, self._now):
            self._reject_and_log_out(message, Problem(Flaw.INACCURATE_SENDING_TIME))
        return not self.ending

    def _acts_at_once(self, message: Message) -> bool:
        """These do not wait for a gap to be filled, or two sides with gaps would wait for ever."""
        is_reset = message.type == "4" and message.get(123) != "Y"
        return (is_reset or message.type in ("A", "2", "5")) and not find_problem(message)

    def _act_at_once(self, message: Message, number: int) -> Iterator[Message]:
        if message.type == "4":
            self._move_to(message)
            return
        if message.type == "A":
            if not self._log_on(message, number):
                return
            if message.get(141) == "Y":
                yield message
        elif message.type == "5":
            self.log_out("", wait=False)
        elif message.get(43) != "Y" or number >= self.next_in:
            yield message
        if number == self.next_in:
            self.next_in += 1
        elif number > self.next_in and not self.ending:
            self._hold(number, None)

    def _log_on(self, logon: Message, number: int) -> bool:
        if logon.get(141) == "Y":
            self.next_in = self.next_out = 1
            self._early, self._awaited_to = {}, 0
        elif self._heartbeat_seconds:
            self.log_out("The session is logged on already.", wait=False)
            return False
        if number < self.next_in:
            self._log_out_too_low(number)
            return False
        self._heartbeat_seconds = min(max(1, int(logon.get(108))), MAX_HEARTBEAT_SECONDS)
        reset = "Y" if logon.get(141) == "Y" else None
        self.send("A", [(98, 0), (108, self._heartbeat_seconds), (141, reset)], keep=False)
        return True

    def _in_turn(self, message: Message) -> Iterator[Message]:
        self.next_in += 1
        problem = find_problem(message) or _duplicate_problem(message)
        if problem:
            self._reject(message, problem)
        elif message.type == "1":
            self.send("0", [(112, message.get(112))], keep=False)
        elif message.type == "4":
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
            self.send("2", [(7, self.next_in), (16, 0)], keep=False)

    def _too_low(self, message: Message, number: int) -> None:
        if message.get(43) != "Y":
            self._log_out_too_low(number)
        elif problem := _duplicate_problem(message):
            self._reject(message, problem)

    def _move_to(self, reset: Message) -> None:
        number = int(reset.get(36))
        if number < self.next_in:
            self._reject(reset, Problem(Flaw.VALUE_OUT_OF_RANGE, 36))
            return
        self.next_in = number
        self._early = {early: held for early, held in self._early.items() if early >= number}

    def _reject(self, message: Message, problem: Problem) -> None:
        cause = [
            (58, str(problem)),
            (371, problem.tag),
            (372, message.type),
            (373, problem.flaw.value),
        ]
        self.send("3", [*_reverse_route(message), (45, message.get(34)), *cause])
        if problem.flaw in (Flaw.WRONG_COMP_ID, Flaw.INACCURATE_SENDING_TIME):
            self.log_out(f"{problem}.")

    def _reject_and_log_out(self, message: Message, problem: Problem) -> None:
        self.next_in += int(message.get(34)) == self.next_in
        self._reject(message, problem)

    def _log_out_too_low(self, number: int) -> None:
        self.log_out(
            f"MsgSeqNum too low, expecting {self.next_in} but received {number}", wait=False
        )

    def _fill_gap(self, start: int, stop: int) -> None:
        if start < stop:
            sent = timestamp(int(self._now * 1e9))
            self._write("4", start, [(43, "Y"), (122, sent), (36, stop), (123, "Y")], False)

    def _write(self, kind: str, number: int, fields: Fields, keep: bool) -> None:
        sent = timestamp(int(self._now * 1e9))
        header = [(35, kind), (34, number), (49, self.our_id), (52, sent), (56, self.their_id)]
        self.outbox.append(Outgoing(number, encode([*header, *fields]), keep))
        self._last_sent = self._now


def _is_skewed(message: Message, now: float) -> bool:
    sent = read_timestamp(message.get(52))
    return sent is not None and abs(sent - now) > MAX_CLOCK_SKEW_SECONDS


def _duplicate_problem(message: Message) -> Problem | None:
    if message.get(43) != "Y" or message.type == "4":
        return None
    first, again = read_timestamp(message.get(122)), read_timestamp(message.get(52))
    if first is None:
        return Problem(Flaw.REQUIRED_TAG_MISSING, 122)
    return Problem(Flaw.INACCURATE_SENDING_TIME) if again is not None and first > again else None


def _reverse_route(message: Message) -> Fields:
    return [(ours, message.get(theirs)) for theirs, ours in _REVERSE_ROUTE.items()]
