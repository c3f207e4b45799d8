"""The `zaraba` command: its arguments and exit codes. Each subcommand has a module of its own."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from zaraba import __version__
from zaraba.cli.build import build_name

VENUE_HELP = "a shipped venue, such as tfx-2014, or a venue file"


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    # Imported only now, so that --help is quick.
    from zaraba.bus.log import LogError
    from zaraba.rulebook.errors import InputError

    try:
        import_module(f"zaraba.cli.{arguments.module}").run(arguments)
        sys.stdout.flush()
    except (InputError, LogError) as error:
        print(f"zaraba: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("zaraba: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # A reader such as `head` has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="zaraba", description="A futures and options exchange.")
    parser.add_argument(
        "--version", action="version", version=f"zaraba {__version__} ({build_name()})"
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    replay = command(
        commands,
        "replay",
        "run a file of orders through the whole exchange",
        "zaraba replay orders.csv --venue tfx-2014 --out results",
    )
    replay.add_argument("orders", type=Path, metavar="ORDERS.csv", help="the rows to play")
    replay.add_argument("--venue", required=True, metavar="NAME|FILE", help=VENUE_HELP)
    replay.add_argument(
        "--out", required=True, type=Path, metavar="DIR", help="folder for the results"
    )
    replay.add_argument("--bus", metavar="kafka://HOST:PORT", help="use Kafka instead of memory")

    instruments = command(
        commands,
        "instruments",
        "print the futures listed on a day, as CSV",
        "zaraba instruments --venue tfx-2014 --date 2026-12-21",
    )
    instruments.add_argument("--venue", required=True, metavar="NAME|FILE", help=VENUE_HELP)
    instruments.add_argument("--date", metavar="YYYY-MM-DD", help="default: today at the venue")

    venue = commands.add_parser("venue", help="check or print a venue file")
    actions = venue.add_subparsers(title="actions", metavar="ACTION", dest="action", required=True)
    for name, purpose, example in (
        ("check", "explain what is wrong with a venue file", "zaraba venue check mine.toml"),
        (
            "show",
            "print a venue file, to start your own from",
            "zaraba venue show tfx-2014 > mine.toml",
        ),
    ):
        action = command(actions, name, purpose, example, module="venue")
        action.add_argument("venue", metavar="NAME|FILE", help=VENUE_HELP)
    return parser


def command(
    commands: Any, name: str, purpose: str, example: str, module: str | None = None
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(
        name,
        help=purpose,
        description=f"{purpose[0].upper()}{purpose[1:]}.",
        epilog=f"example:\n  {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(module=module or name)
    return parser
