"""Define every command's arguments and help. Nothing heavy is imported, so --help is quick."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from zaraba import __version__
from zaraba.cli.build import build_name
from zaraba.cli.cluster_arguments import (
    SERVICES,
    SITE_EXAMPLE,
    add_migrate_flags,
    add_service_flags,
)
from zaraba.cli.file_flags import add_file
from zaraba.gateway.actions.catalogue import ACTIONS, FIELDS, LEG_FIELDS, REPORTS, Action

VENUE_HELP = "a shipped venue, such as tfx-2014, or a venue file"
ROLES = ("trader", "market_maker", "master", "clearing", "operator", "surveillance")
_LOADS = {
    "link": (
        "load a linked exchange's positions",
        "positions.csv",
        "date, member, account, instrument, side, qty, price, direction, id",
    ),
    "load-members": (
        "add or change the members and traders in a file, and print new passwords as CSV",
        "members.xlsx > passwords.csv",
        "member, name, clearing_member, trader, role, contracts, max_qty, max_rate",
    ),
    "load-prices": ("set the prices in a file", "prices.csv", "instrument, price, kind, reason"),
}
Parser = argparse.ArgumentParser


class Commands:
    def __init__(
        self, parser: Parser, module: str | None = None, parents: list[Parser] | None = None
    ) -> None:
        self._prefix = parser.prog
        self._module = module
        self._parents = parents or []
        self._subparsers: Any = parser.add_subparsers(
            title="commands", metavar="COMMAND", dest="action", required=True
        )

    def add(self, name: str, purpose: str, example: str = "") -> Parser:
        parser: Parser = self._subparsers.add_parser(
            name,
            aliases=[name.replace("_", "-")] if "_" in name else [],
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            epilog=f"example:\n  {self._prefix} {name} {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            parents=self._parents,
        )
        parser.set_defaults(module=self._module or name)
        if "_" in name:
            parser.set_defaults(action=name)
        return parser


def build_parser() -> Parser:
    parser = Parser(
        prog="zaraba",
        description="A futures and options exchange.",
        epilog="example:\n  zaraba up --venue tfx-2014 --data data --simulate",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--version", action="version", version=f"zaraba {__version__} ({build_name()})"
    )
    commands = Commands(parser)
    _up(
        commands.add(
            "up", "run a live exchange in one process", "--venue tfx-2014 --data data --simulate"
        )
    )
    _serve(
        commands.add("serve", "run one service of a cluster", f"matching --shard EY {SITE_EXAMPLE}")
    )
    add_migrate_flags(
        commands.add(
            "migrate",
            "ready a cluster's tables and topics, and put a venue in force",
            f"--venue tfx-2014 {SITE_EXAMPLE}",
        )
    )
    _admin(commands.add("admin", "operate a running exchange", "--data data halt EY"))
    _replay(
        commands.add(
            "replay",
            "run a file of orders through the whole exchange",
            "orders.csv --venue tfx-2014 --out results",
        )
    )
    _instruments(
        commands.add(
            "instruments",
            "print the futures listed on a day, as CSV",
            "--venue tfx-2014 --date 2026-12-21",
        )
    )
    _venue(commands.add("venue", "check or print a venue file", "check mine.toml"))
    return parser


def _up(up: Parser) -> None:
    up.add_argument("--venue", required=True, metavar="NAME|FILE", help=VENUE_HELP)
    up.add_argument(
        "--data",
        type=Path,
        default=Path("data"),
        metavar="DIR",
        help="where the market is kept (default: data)",
    )
    up.add_argument(
        "--fix-port",
        type=int,
        default=9878,
        metavar="N",
        help="default: 9878; 0 takes any free port",
    )
    up.add_argument(
        "--http-port",
        type=int,
        default=8080,
        metavar="N",
        help="default: 8080; 0 takes any free port",
    )
    up.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)"
    )
    up.add_argument("--tls-cert", type=Path, metavar="PEM", help="serve FIX and HTTP over TLS")
    up.add_argument(
        "--tls-key", type=Path, metavar="PEM", help="its key, if that is a separate file"
    )
    up.add_argument(
        "--simulate",
        action="store_true",
        help="add simulated traders, and start just before an opening",
    )
    up.add_argument(
        "--abuse", action="store_true", help="with --simulate: add rogues for surveillance to catch"
    )
    up.add_argument("--seed", type=int, default=1, metavar="N", help="for the simulated traders")
    up.add_argument(
        "--start", metavar="TIME", help="use a test clock from this time, such as 2026-12-21T09:00"
    )
    up.add_argument(
        "--speed",
        type=float,
        metavar="N",
        help="run a test clock N times as fast; at 0 only `admin clock` moves it",
    )


def _serve(serve: Parser) -> None:
    commands = Commands(serve, "serve")
    for name, (purpose, example) in SERVICES.items():
        add_service_flags(commands.add(name, purpose, f"{example} {SITE_EXAMPLE}".lstrip()), name)


def _replay(replay: Parser) -> None:
    add_file(replay, "orders", "the rows to play")
    replay.add_argument("--venue", required=True, metavar="NAME|FILE", help=VENUE_HELP)
    replay.add_argument(
        "--out", required=True, type=Path, metavar="DIR", help="folder for the results"
    )
    replay.add_argument("--bus", metavar="kafka://HOST:PORT", help="use Kafka instead of memory")


def _instruments(instruments: Parser) -> None:
    instruments.add_argument("--venue", required=True, metavar="NAME|FILE", help=VENUE_HELP)
    instruments.add_argument("--date", metavar="YYYY-MM-DD", help="default: today at the venue")


def _venue(venue: Parser) -> None:
    commands = Commands(venue, "venue")
    for command in (
        commands.add("check", "explain what is wrong with a venue file", "mine.toml"),
        commands.add("show", "print a venue file, to start your own from", "tfx-2014 > mine.toml"),
    ):
        command.add_argument("venue", metavar="NAME|FILE", help=VENUE_HELP)


def _connection_flags(parser: Parser) -> Parser:
    def flag(name: str, **more: Any) -> None:
        parser.add_argument(name, default=argparse.SUPPRESS, **more)

    flag(
        "--data",
        type=Path,
        metavar="DIR",
        help="take the address and login from this data folder (default: data)",
    )
    flag("--url", help="or reach the exchange here, with the password in ZARABA_PASSWORD")
    flag("--login", metavar="TRADER", help="default: EXCHANGE.OPERATOR")
    flag("--tls-ca", metavar="PEM", help="trust this certificate")
    return parser


def _admin(admin: Parser) -> None:
    _connection_flags(admin).set_defaults(
        data=Path("data"), url=None, login="EXCHANGE.OPERATOR", tls_ca=None
    )
    commands = Commands(admin, "admin", [_connection_flags(Parser(add_help=False))])
    commands.add("status", "show the time and each contract's period")
    for name, action in ACTIONS.items():
        _action(commands.add(name, action.purpose, action.example), action)
    for name, (purpose, example, holds) in _LOADS.items():
        add_file(command := commands.add(name, purpose, example), "file", holds)
        if name == "link":
            command.add_argument("--request-id", help=FIELDS["request_id"])
    commands.add("notices", "list give-ups and block trades that await an answer")
    report = commands.add(
        "report", "print a report as CSV", "statement --period 2026-12 --login ALPHA.CLEARING"
    )
    report.add_argument("name", choices=REPORTS)
    report.add_argument("--period", metavar="YYYY-MM[-DD]", help="default: the present trading day")
    report.add_argument("--member")
    commands.add("venue", "put a changed venue file in force", "mine.toml").add_argument(
        "venue", metavar="FILE"
    )
    commands.add("clock", "move a test clock forward", "2026-12-21T15:30").add_argument("time")
    commands.add("orders", "list resting orders")
    commands.add("positions", "list positions")
    pull = commands.add("pull", "pull a member's or a trader's orders", "BETA.1 --instrument EY")
    pull.add_argument("owner", metavar="MEMBER|TRADER")
    pull.add_argument("--instrument", help="a symbol or a contract's code")
    pull.add_argument("--month", metavar="YYMM")
    pull.add_argument("--id", action="append", help="only this order; may be repeated")
    audit = commands.add(
        "audit", "search the audit trail, and print it as CSV", "--member BETA > beta.csv"
    )
    for name in ("trader", "member", "instrument", "id", "kind", "since", "until"):
        audit.add_argument(f"--{name}")
    _membership(commands)


def _action(command: Parser, action: Action) -> None:
    for field in action.required:
        positional = command.add_argument(field, help=FIELDS[field])
        if action.may_omit_id and field == "id":
            positional.help = f"{FIELDS[field]}; it may be left out with --trade"
        elif action.may_omit_id:
            # With nargs="?" on the id, argparse would refuse a flag between the two words.
            positional.required = False
    for field in (*action.optional, "request_id"):
        command.add_argument(f"--{field.replace('_', '-')}", help=FIELDS[field])
    if "reason" not in (*action.required, *action.optional):
        command.add_argument("--reason", help="for the audit trail")
    if action.has_legs:
        command.add_argument(
            "--leg",
            action="append",
            nargs=len(LEG_FIELDS),
            metavar=tuple(field.upper() for field in LEG_FIELDS),
            help="a further order of a combination; may be repeated",
        )


def _membership(commands: Commands) -> None:
    commands.add("members", "list members")
    commands.add("traders", "list traders")
    for name, purpose in (("add-member", "admit a member"), ("change-member", "change a member")):
        member = commands.add(name, purpose, "DELTA --clearing-member ALPHA")
        member.add_argument("code")
        member.add_argument("--name")
        member.add_argument(
            "--clearing-member", metavar="CODE", help="by default it clears for itself"
        )
    for name, purpose in (
        ("add-trader", "add a trader, and print its password"),
        ("change-trader", "change a trader's rights and limits"),
    ):
        trader = commands.add(name, purpose, "DELTA.1 --contracts EY,EYO --max-qty 500")
        trader.add_argument("trader", metavar="MEMBER.DESK")
        trader.add_argument("--role", choices=ROLES)
        trader.add_argument("--contracts", metavar="CODES|all")
        trader.add_argument("--max-qty", metavar="LOTS|none")
        trader.add_argument("--max-rate", metavar="N", help="requests a second")
        trader.add_argument("--enabled", action=argparse.BooleanOptionalAction)
    commands.add("reset-password", "give a trader a new password", "DELTA.1").add_argument("trader")
