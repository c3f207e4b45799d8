"""Run a folder of QuickFIX acceptance definitions against our FIX protocol layer.

    python -m tests.fix.definitions FOLDER

A line is a step: iCONNECT, iDISCONNECT, eDISCONNECT, I<message to send> or E<message to expect>.
The layer does no I/O, so the runner is its network and its clock, and no step really waits.
"""

import re
import sys
from pathlib import Path

from zaraba.gateway.fix.protocol.body import timestamp
from zaraba.gateway.fix.protocol.session import Session, logon_problem
from zaraba.gateway.fix.protocol.wire import Framer, parse

OUR_ID, THEIR_ID = "ISLD", "TW44"
PATIENCE_SECONDS = 10
UNCOMPARED = {9, 10, 58}  # Lengths follow from our own wording.
TIMES = {52, 60, 122}
STEP = re.compile(r"([iIeE])(?:(\d),)?(.*)", re.S)


class Mismatch(Exception):
    pass


class Link:
    """One connection to an acceptor whose application echoes orders and knows nothing else."""

    def __init__(self, world):
        self.world, self.framer, self.session = world, Framer(), None
        self.refused, self.kept, self.unread = False, {}, []

    @property
    def closed(self):
        return self.refused or (self.session is not None and self.session.closed)

    def feed(self, data):
        for message in self.framer.feed(data):
            if self.session is None and not self.refused:
                self._log_on(message)
            if message and self.session:
                for request in self.session.receive(message, self.world.now):
                    self._act(request)
                self.collect()

    def collect(self):
        for sent in self.session.outbox:
            self.unread.append(parse(sent.data))
            if sent.keep:
                self.kept[sent.number] = sent.data
        self.session.outbox.clear()

    def _log_on(self, message):
        taken = any(link.session and not link.closed for link in self.world.links.values())
        known = message and message.get(49) == THEIR_ID
        self.refused = bool(taken or not known or logon_problem(message, OUR_ID, self.world.now))
        self.session = None if self.refused else Session(OUR_ID, THEIR_ID, self.world.now)

    def _act(self, message):
        session = self.session
        if message.type == "D":
            session.send(
                "D",
                sorted(
                    (f for f in message.fields if f[0] not in (8, 9, 34, 35, 43, 49, 52, 56, 122)),
                    key=lambda f: f[0] != 97,
                ),
            )
        elif message.type == "2":
            self.collect()
            numbers = session.resend_range(message)
            session.resend(numbers, [(n, self.kept[n]) for n in numbers if n in self.kept])
        elif message.type == "A":
            self.kept.clear()
        else:
            session.refuse(message, 3, "Unsupported message type.")


class World:
    def __init__(self):
        self.now = 1_800_000_000.0
        self.links = {}

    def step(self, kind, name, text):
        if kind == "i":
            self.links.pop(name, None)
            if text == "CONNECT":
                self.links[name] = Link(self)
            return
        link = self.links[name]
        if kind == "I":
            link.feed(self.complete(text))
            return
        deadline = self.now + PATIENCE_SECONDS
        while link.session and not (link.unread or link.closed) and self.now < deadline:
            self.now += 0.25
            link.session.tick(self.now)
            link.collect()
        if kind == "e" and (link.unread or not link.closed):
            raise Mismatch(
                f"expected a disconnect, got {link.unread[0].fields if link.unread else 'silence'}"
            )
        if kind == "E":
            wanted = comparable(
                (int(t), v) for t, _, v in (p.partition("=") for p in text.split("\x01") if p)
            )
            got = comparable(link.unread.pop(0).fields) if link.unread else "nothing"
            if got != wanted:
                raise Mismatch(f"expected {wanted}, got {got}")

    def complete(self, text):
        """Fill in the times, and the length and checksum unless the definition gives its own."""
        text = re.sub(
            r"<TIME([+-]\d+)?>",
            lambda m: timestamp(int((self.now + int(m[1] or 0)) * 1e9))[:17],
            text,
        )
        head, body, trailer = re.fullmatch(
            r"(8=[^\x01]*\x01)?(.*?)((?<=\x01)10=\d*\x01)?", text, re.S
        ).groups("")
        if head and "\x019=" not in text:
            head += f"9={len(body)}\x01"
        data = (head + body).encode("latin-1")
        return data + (trailer.encode() or b"10=%03d\x01" % (sum(data) % 256))


def comparable(fields):
    fields = list(fields)
    own_choice = {112} if (35, "1") in fields else set()
    return sorted(
        (tag, "*" if tag in TIMES | own_choice else v) for tag, v in fields if tag not in UNCOMPARED
    )


def run(definition):
    """The first mismatch, with its line number, or None."""
    world = World()
    for number, line in enumerate(definition.replace("\r", "").split("\n"), 1):
        if step := STEP.match(line):
            try:
                world.step(step[1], step[2] or "1", step[3].strip(" "))
            except Mismatch as mismatch:
                return f"line {number}: {mismatch}"
    return None


def main(folder):
    paths = sorted(Path(folder).glob("*.def"))
    results = {p.stem: run(p.read_text("latin-1")) for p in paths}
    failures = {name: problem for name, problem in results.items() if problem}
    for name, problem in failures.items():
        print(f"FAILED {name}: {problem}")
    print(f"definitions: {len(results) - len(failures)} passed, {len(failures)} failed")
    return 1 if failures or not results else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 2 else __doc__)
