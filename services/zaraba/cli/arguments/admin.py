"""Define the commands and flags of `zaraba admin`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from zaraba.cli.arguments.commands import Commands, Parser
from zaraba.cli.arguments.files import add_file
from zaraba.gateway.actions.catalogue import ACTIONS, FIELDS, LEG_FIELDS, REPORTS, Action

ROLES = ("trader", "market_maker", "master", "clearing", "operator", "surveillance")
_LOADS = {
    "link": (
        "load a linked exchange's positions",
        "positions.csv",
        "date, member, account, customer, instrument, side, qty, price, direction, id",
    ),
    "load-members": (
        "add or change the members and traders in a file, and print new passwords as CSV",
        "members.xlsx > passwords.csv",
        "member, name, clearing_member, trader, role, contracts, max_qty, max_rate",
    ),
    "load-prices": ("set the prices in a file", "prices.csv", "instrument, price, kind, reason"),
    "load-scenarios": (
        "replace the scenarios for value at risk",
        "scenarios.csv",
        "scenario, kind, contract, price_percent, volatility_points",
    ),
}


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


def add_admin_commands(admin: Parser) -> None:
    _connection_flags(admin).set_defaults(
        data=Path("data"), url=None, login="EXCHANGE.OPERATOR", tls_ca=None
    )
    commands = Commands(admin, "admin", [_connection_flags(Parser(add_help=False))])
    commands.add("status", "show the time and each contract's period and halts")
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
    venue = commands.add("venue", "put a changed venue file in force", "mine.toml --dry-run")
    venue.add_argument("venue", metavar="FILE")
    venue.add_argument(
        "--dry-run", action="store_true", help="show each changed key and its effect, and stop"
    )
    venue.add_argument(
        "--insist", action="store_true", help="go ahead where a refusal says that you may"
    )
    commands.add("clock", "move a test clock forward", "2026-12-21T15:30").add_argument("time")
    commands.add("orders", "list resting orders")
    commands.add("positions", "list positions")
    for name, purpose in (
        ("accounts", "list the accounts that are opened, closed or set to offset"),
        ("limits", "list credit and position limits, with what is used and left"),
    ):
        commands.add(name, purpose).add_argument("--member")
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
        ("retire-member", "end the membership of a member that has nothing open"),
        ("reinstate-member", "take a retired member back"),
    ):
        commands.add(name, purpose, "DELTA").add_argument("code")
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
