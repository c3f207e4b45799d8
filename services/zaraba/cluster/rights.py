"""What each service may do to each table. `zaraba migrate` gives it a role with just that.

A release may only add rights, since the last one's processes still run during an upgrade.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from zaraba.clearing.tables import metadata as clearing_metadata
from zaraba.cluster.site import SCHEMAS
from zaraba.storage.tables import metadata as gateway_metadata

Rights = dict[str, frozenset[str]]  # PostgreSQL's privileges, by table.
READ = "SELECT"
ADD = "SELECT INSERT"
CHANGE = "SELECT INSERT UPDATE"
WRITE = "SELECT INSERT UPDATE DELETE"

_PACKED_TRAIL = ["audit_blocks", "audit_packed", "audit_keys", "audit_spans"]
_LEDGER = [name for name in clearing_metadata.tables if name != "archived_movements"]
_SUMMED = ["movements", "archived_movements", "costs", "settings"]
_EVERYTHING = [*gateway_metadata.tables, *clearing_metadata.tables, "snapshots"]
# Every process checks the tables' revisions, and the ledger's place in the log, as it starts.
_AT_START = [*(schema.version_table for schema in SCHEMAS), "market_settings", "log_positions"]


def _may(tables_by_privileges: Mapping[str, Iterable[str]]) -> Rights:
    rights = dict.fromkeys(_AT_START, frozenset({READ}))
    for privileges, tables in tables_by_privileges.items():
        for table in tables:
            rights[table] = rights.get(table, frozenset()) | set(privileges.split())
    return rights


# A service that may write `snapshots` may change only the rows that bear its own name.
RIGHTS: dict[str, Rights] = {
    "gateway": _may(
        {
            READ: _EVERYTHING,
            ADD: ["audit"],
            "UPDATE": ["alerts"],
            CHANGE: ["members", "traders", "connections", "market_settings"],
            "INSERT DELETE": ["sent_reports", "sent_messages"],
            WRITE: ["snapshots"],
        }
    ),
    "matching": _may({WRITE: ["snapshots"]}),
    "implied": _may({WRITE: ["snapshots"]}),
    "settlement": _may({WRITE: ["snapshots"]}),
    "surveillance": _may({WRITE: ["snapshots"]}),
    "recorder": _may(
        {
            ADD: ["audit", "alerts", *_PACKED_TRAIL],
            "DELETE": ["audit"],
            CHANGE: ["recorded"],
            WRITE: ["snapshots"],
        }
    ),
    "clearing": _may({READ: ["archived_movements"], WRITE: _LEDGER}),
    "archive": _may(
        {
            READ: _EVERYTHING,
            WRITE: ["audit", *_PACKED_TRAIL, "market_settings", *_SUMMED],
        }
    ),
}
