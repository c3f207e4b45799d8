"""Define `zaraba archive` and `zaraba exclude`, which work on a data folder or on a cluster."""

from __future__ import annotations

from pathlib import Path

from zaraba.cli.arguments.cluster import add_site_flags
from zaraba.cli.arguments.commands import Commands, Parser


def add_upkeep_commands(commands: Commands) -> None:
    archive = commands.add(
        "archive",
        "copy closed trading days to an archive, and drop them from the live stores if asked",
        "--data data --to archive --drop",
    )
    archive.add_argument(
        "--to",
        metavar="DIR|s3://BUCKET/PREFIX",
        help="default: where the last run wrote. A bucket's keys are taken from "
        "ZARABA_ARCHIVE_KEY_ID and ZARABA_ARCHIVE_SECRET_KEY",
    )
    archive.add_argument(
        "--endpoint", metavar="URL", help="of an S3-style store (default: Amazon's, in --region)"
    )
    archive.add_argument("--region", metavar="NAME", help="of the bucket (default: us-east-1)")
    archive.add_argument(
        "--keep-days",
        type=int,
        default=0,
        metavar="N",
        help="leave alone the last N calendar days that have closed (default: 0)",
    )
    archive.add_argument(
        "--drop", action="store_true", help="drop what is archived, verified and no longer needed"
    )
    exclude = commands.add(
        "exclude",
        "have a shard refuse a logged command that stops it",
        "--data data --shard EY --offset 1234",
    )
    exclude.add_argument("--shard", required=True, help="as the error names it")
    exclude.add_argument("--offset", required=True, type=int, help="as the error names it")
    exclude.add_argument("--reason", default="", help="kept in the log")
    for command in (archive, exclude):
        _market_flags(command)


def _market_flags(command: Parser) -> None:
    command.set_defaults(module="upkeep")
    command.add_argument(
        "--data",
        type=Path,
        metavar="DIR",
        help="a market's folder (default: data). For a cluster, give --bus and --database",
    )
    add_site_flags(command, required=False)
