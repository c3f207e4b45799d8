"""Define every command's arguments and help. Nothing heavy is imported, so --help is quick."""

from __future__ import annotations

import argparse
from pathlib import Path

from zaraba import __version__
from zaraba.cli.arguments.admin import add_admin_commands
from zaraba.cli.arguments.cluster import (
    SERVICES,
    SITE_EXAMPLE,
    add_migrate_flags,
    add_service_flags,
)
from zaraba.cli.arguments.commands import Commands, Parser
from zaraba.cli.arguments.files import add_file
from zaraba.cli.arguments.upkeep import add_upkeep_commands
from zaraba.cli.build import build_name

VENUE_HELP = "a shipped venue, such as tfx-2014, or a venue file"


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
    add_admin_commands(commands.add("admin", "operate a running exchange", "--data data halt EY"))
    add_upkeep_commands(commands)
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
    up.add_argument(
        "--insist",
        action="store_true",
        help="allow --simulate, --start, --speed or --history on a market that keeps real time",
    )
    up.add_argument(
        "--history",
        metavar="N|all",
        help="keep only the last N entries of the audit trail, and drop what is older for good "
        "(default: as before; all in a new market, and 1000000 in a new simulated one)",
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
