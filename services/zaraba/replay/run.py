"""Run one replay from start to finish. The outputs appear only once all of them are whole."""

from __future__ import annotations

import csv
import tempfile
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from zaraba.bus.embedded import MemoryLog
from zaraba.bus.group import Group
from zaraba.bus.log import Log
from zaraba.clearing.database import scratch_database
from zaraba.clearing.reports.members import Reports
from zaraba.files.forms import Forms
from zaraba.files.table import Table
from zaraba.replay import report
from zaraba.replay.exchange import ReplayExchange
from zaraba.replay.outputs import HEADERS, write_outputs
from zaraba.replay.player import Player
from zaraba.replay.results import Rejects
from zaraba.replay.rows import COLUMNS, read_rows
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.errors import InputError

_OUTPUTS = [*HEADERS, report.NAME]
_TOPIC_RETENTION_MS = 24 * 60 * 60 * 1000

# This is called with the number of rows played and, if known, the fraction of the file read.
Progress = Callable[[int, float | None], None]


@dataclass(frozen=True)
class Summary:
    rows: int
    first_ns: int
    last_ns: int
    written: dict[str, int]
    volumes: Counter[str]
    reasons: Counter[str]
    ignored_columns: list[str]
    header_line: int
    topic_prefix: str
    held_up: list[str]


async def replay(
    orders: Path,
    rulebook: Rulebook,
    out: Path,
    forms: Forms,
    bus: str | None,
    progress: Progress,
) -> Summary:
    log, prefix = _open_log(bus)
    zone = rulebook.venue.zone
    with Table(orders, COLUMNS, forms) as table, _staging(out, orders) as folder:
        database = scratch_database(folder / "clearing.sqlite")
        refused = Rejects(folder / "refused", zone)
        try:
            async with log, Group(log) as group:
                exchange = ReplayExchange(log, group, database, folder)
                player = Player(exchange, rulebook, refused, orders.parent, forms)
                await player.play(
                    read_rows(table, zone), lambda n: progress(n, table.fraction_read())
                )
            with database.connect() as db:
                reports = Reports(db, player.venue, player.venue.clearing_member)
                written = write_outputs(folder, exchange.writers, refused.spool, reports)
                held_up = reports.held_up()
        finally:
            database.dispose()
        with (folder / "rejects.csv").open(encoding="utf-8", newline="") as file:
            reasons = Counter(row["reason"] for row in csv.DictReader(file))
        volumes = sum((writer.volumes for writer in exchange.writers), Counter[str]())
        span_ns = range(player.first_ns, player.last_ns)
        report.write_report(folder, player.venue, span_ns, written, volumes)
    return Summary(
        rows=player.rows,
        first_ns=player.first_ns,
        last_ns=player.last_ns,
        written=written,
        volumes=volumes,
        reasons=reasons,
        ignored_columns=table.ignored,
        header_line=table.header_line,
        topic_prefix=prefix,
        held_up=held_up,
    )


def _open_log(bus: str | None) -> tuple[Log, str]:
    if bus is None:
        return MemoryLog(), ""
    from zaraba.bus.kafka import KafkaLog  # It is slow to import.
    from zaraba.bus.kafka_access import KafkaAccess
    from zaraba.bus.kafka_topics import TopicPolicy

    prefix = f"replay-{uuid.uuid4().hex[:12]}."
    return KafkaLog(KafkaAccess(bus), prefix, TopicPolicy(_TOPIC_RETENTION_MS)), prefix


@contextmanager
def _staging(out: Path, orders: Path) -> Iterator[Path]:
    """Provide a working folder, whose outputs move to `out` on success and vanish on failure."""
    for name in _OUTPUTS:
        if (out / name).is_dir() or (out / name).resolve() == orders.resolve():
            raise InputError(f"{out / name} is in the way of an output. Choose another --out.")
    made = [folder for folder in (out, *out.parents) if not folder.exists()]
    try:
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".replay-", dir=out) as name:
            yield Path(name)
            for output in _OUTPUTS:
                (Path(name) / output).replace(out / output)
    except BaseException as error:
        for folder in made:
            with suppress(OSError):
                folder.rmdir()
        if isinstance(error, OSError):
            cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{out}: cannot be written: {cause}.") from error
        raise
