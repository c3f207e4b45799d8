"""A real QuickFIX initiator, with FIX 4.4 dictionary validation on, set up as the guide says."""

import queue
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from tests.fix.client import fields_of, show, terms
from tests.harness import ROOT
from zaraba.gateway.fix.protocol.body import timestamp
from zaraba.gateway.fix.protocol.message import message_of

pytestmark = pytest.mark.quickfix


class QuickFix:
    def __init__(self, process, folder):
        settings = re.search(r"```ini\n(.*?)```", (ROOT / "docs/guide.md").read_text(), re.S)[1]
        settings = settings.replace("9878", str(process.fix_port)).replace(
            "FIX44.xml", f"{sys.prefix}/FIX44.xml"
        )
        (folder / "settings").write_text(settings)
        command = [
            sys.executable,
            Path(__file__).with_name("initiator.py"),
            "settings",
            process.passwords["ALPHA.1"],
        ]
        self.child = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.lines = queue.Queue()
        threading.Thread(
            target=lambda: [self.lines.put(line.strip()) for line in self.child.stdout], daemon=True
        ).start()

    def send(self, kind, text):
        transacted = (
            f"|60={timestamp(time.time_ns())}" if kind in ("D", "G", "F", "AB", "q") else ""
        )
        print(f"35={kind}|{text}{transacted}", file=self.child.stdin, flush=True)

    def wait_for(self, word):
        while (line := self.lines.get(timeout=30)) != word:
            assert line in ("logon", "logout"), line

    def receive(self):
        while (line := self.lines.get(timeout=30)) in ("logon", "logout"):
            pass
        assert not line.startswith("invalid"), line
        return message_of(fields_of(line))

    def ask(self, kind, text):
        self.send(kind, text)
        return self.receive()

    def kill(self):
        self.child.kill()
        self.child.wait()


@pytest.fixture
def start_engine(process, tmp_path):
    engines = []

    def start():
        engines.append(QuickFix(process, tmp_path))
        engines[-1].wait_for("logon")
        return engines[-1]

    yield start
    for engine in engines:
        engine.kill()


def test_quickfix_trades_and_recovers_every_report_across_kill_9(process, start_engine):
    process.start()
    engine = start_engine()
    assert engine.ask("D", f"11=a|21=1|{terms('EY-2703 buy 10 99.5')}").get(150) == "0"
    assert engine.ask("G", f"11=b|41=a|{terms('EY-2703 buy 9 99.505')}").get(150) == "5"
    engine.kill()
    with process.client("BETA.1") as other:
        other.sell("EY-2703", 2)
    process.kill()
    with process.start().client("BETA.1") as other:
        other.sell("EY-2703", 3)
    engine = start_engine()
    first = engine.receive()
    if show(first, 43, 150) == "43=Y|150=5":  # QuickFIX died before it had counted that one.
        first = engine.receive()
    assert [show(report, 11, 32, 14) for report in (first, engine.receive())] == [
        "11=b|32=2|14=2",
        "11=b|32=3|14=5",
    ]
    for number in range(1000):
        engine.send("D", f"11=burst{number}|{terms('EY-2706 buy 1 99.4')}")
    answers = [engine.receive() for _ in range(50)]
    process.kill()
    process.start()
    answers += [engine.receive() for _ in range(950)]
    assert [show(answer, 150, 11) for answer in answers] == [
        f"150=0|11=burst{n}" for n in range(1000)
    ]
    assert show(engine.ask("F", "11=c|41=b|55=EY-2703|54=1"), 150, 14) == "150=4|14=5"


def test_every_message_that_we_send_passes_quickfixs_dictionary(process, start_engine):
    process.start("--start", "2026-12-21T08:40")
    engine, seen = start_engine(), set()
    spread = "54=1|55=[N/A]|555=2|600=EY-2703|623=1|624=1|600=EY-2706|623=1|624=2|38=1|40=2|44=0.1"
    for kind, text in [
        (
            "V",
            "262=m|263=1|264=0|267=7|269=0|269=1|269=2|269=4|269=6|269=7|269=B|146=2|55=EY-2703|55=EY:calendar:2703/2706",
        ),
        ("V", "262=top|263=1|264=1|267=1|269=0|146=1|55=EY-2706"),
        ("V", "262=bad|263=0|264=0|267=1|269=0|146=1|55=NOPE"),
        ("e", "324=s|55=EY-2703|263=1"),
        ("e", "324=bad|55=NOPE|263=0"),
        ("g", "335=t|336=EY|263=1"),
        *(
            ("D", f"11={n}|{terms(w)}|59=6|432=20270104")
            for n, w in enumerate(
                [
                    "EY-2703 sell 9 99.5",
                    "EY-2706 buy 9 99.45",
                    "EY-2703 buy 1 99.5",
                    "EYO-2703-C-99.5 buy 1 0.01",
                ]
            )
        ),
        ("D", f"11=open|{terms('EY-2703 sell 3')}|59=2"),
        ("D", f"11=gis|{terms('EY-2709 buy 3 99')}|386=1|336=GIS"),
        ("D", f"11=bad|{terms('NOPE buy 1 1')}"),
        ("AB", f"11=k|{spread}"),
        ("G", f"11=g|41=none|{terms('EY-2703 buy 1 99')}"),
        ("H", "11=0|55=EY-2703|54=2"),
        ("H", "11=none|55=EY-2703|54=2"),
        ("AF", "584=all|585=7"),
        ("AF", "584=bad|585=2"),
        ("q", "11=q1|530=1|55=ON"),
        ("q", "11=q2|530=3"),
        ("x", "320=bad|559=1"),
    ]:
        engine.send(kind, text)

    def read_to(order_id):
        engine.send("D", f"11={order_id}|{terms('EY-2712 buy 1 99')}")
        while (message := engine.receive()).get(11) != order_id:
            seen.add(message.type + message.get(150))

    read_to("first")
    with process.client("EXCHANGE.OPERATOR") as operator:
        operator.admin("clock", time="2026-12-21T09:00")
        block = "571=t|856=0|828=1|570=N|55=EY-2703|32=100|31=99.5|75=20261221"
        block += f"|60={timestamp(time.time_ns())}"
        engine.send("AE", f"{block}|552=1|54=1|37=t|453=1|448=BETA|447=D|452=17")
        engine.send("AE", f"{block}|552=1|54=1|37=t")
        read_to("blocked")
        operator.admin("invalidate", trade="EY.1", reason="a drill")
        operator.admin("halt", instrument="EL")
        operator.admin("clock", time="2026-12-21T15:31")
    engine.send("x", "320=l|559=4")
    read_to("second")
    read_to("third")
    assert seen >= {*"BWXYfhjry9", "AE", "ARF", "AR8", "8H", "80", "88", "8F", "8I", "8D", "8C"}
