"""A bounded history: what a simulated market keeps, and that it carries on with only that."""

import sqlite3
from contextlib import closing

from tests.fix.client import terms
from tests.harness import PLAIN
from tests.live import eventually
from zaraba import Sandbox
from zaraba.bus.snapshots import SnapshotStore


def announced(process, *flags):
    process.start(*flags, clock=()).child.terminate()
    with process.child.stdout as output:
        said = output.read()
    process.child.wait()
    process.child = None
    return said


def test_only_a_new_simulated_market_is_bounded_unasked_and_it_says_so(process, tmp_path):
    assert "only the last 1,000,000 audit entries" in announced(process, "--simulate")
    assert "only the last 1,000,000 audit entries" in announced(process)
    assert "History" not in announced(process, "--history", "all")
    assert "History" not in announced(process, "--simulate")


def test_the_stores_stay_level_and_a_restart_and_a_resend_do_without_what_has_gone(
    tmp_path, connect, monkeypatch
):
    def ask(name, query):
        with closing(sqlite3.connect(data / f"{name}.sqlite", timeout=30)) as file, file:
            return file.execute(query).fetchone()

    monkeypatch.setattr(SnapshotStore, "every_messages", 100)
    monkeypatch.setattr("zaraba.retention.history.LOOK_SECONDS", 0.05)
    monkeypatch.setattr("zaraba.storage.trail.blocks.REST_SECONDS", 0.05)
    (venue := tmp_path / "venue.toml").write_text(PLAIN)
    with Sandbox(venue, "2026-12-21T10:00", data := tmp_path / "data") as exchange:
        ask("gateway", "UPDATE market_settings SET value = '1000' WHERE name = 'history'")
        buyer, seller = connect(exchange), connect(exchange, "BETA.1")
        for day in range(22, 26):
            for _ in range(5):
                for fix, side in ((buyer, "buy"), (seller, "sell")):
                    for _ in range(60):
                        fix.send("D", f"11={fix.next_out}|{terms(f'F-2703 {side} 1 99')}")
                    fix.drain()
                exchange.operator.fills()  # Every service gets a round, and so a snapshot.
            exchange.move_clock(f"2026-12-{day}T10:00")
        eventually(lambda: ask("clearing", "SELECT COUNT(*) FROM movements")[0] < 1_300)
        assert ask("gateway", "SELECT COUNT(*) FROM audit_blocks")[0] <= 2
        assert ask("log", "SELECT MIN(number) FROM records WHERE topic = 'commands.F'")[0] > 0
        buyer.drain()
        buyer.send("2", "7=2|16=0")
        again = buyer.drain()
        assert (again[0].type, again[0].get(123), again[-2].get(43)) == ("4", "Y", "Y")
    with Sandbox(venue, "2026-12-21T10:00", data) as exchange:
        (held,) = exchange.operator.request("GET", "/reports/market", period="2026-12-21")
        assert (held["volume"], exchange.client().positions()[0].long) == (300, 1_200)
