"""Run `zaraba archive` and `zaraba exclude`, on a data folder or on a cluster."""

from __future__ import annotations

import asyncio
from argparse import Namespace
from contextlib import AbstractAsyncContextManager
from pathlib import Path

from zaraba.cli.site import site_of
from zaraba.cluster.stores import stores_at
from zaraba.retention.archiving import Archived, Tally, archive
from zaraba.rulebook.errors import InputError, quoted, suggestion
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.runtime.exclusions import exclude
from zaraba.runtime.stores import Stores
from zaraba.standalone.folder import DataFolder
from zaraba.standalone.stores import stores_in
from zaraba.storage.archive.location import Location, location_of

MOST_KEPT_DAYS = 36_500


def run(arguments: Namespace) -> None:
    asyncio.run(_archive(arguments) if arguments.action == "archive" else _exclude(arguments))


def _stores(arguments: Namespace, appends: bool) -> AbstractAsyncContextManager[Stores]:
    if arguments.data or not (arguments.bus or arguments.database):
        return stores_in(DataFolder(arguments.data or Path("data")), appends)
    if not (arguments.bus and arguments.database):
        raise InputError("A cluster needs both --bus and --database.")
    return stores_at(site_of(arguments))


async def _archive(arguments: Namespace) -> None:
    if not 0 <= arguments.keep_days <= MOST_KEPT_DAYS:
        raise InputError(f"--keep-days must be from 0 to {MOST_KEPT_DAYS}.")
    async with _stores(arguments, appends=False) as stores:
        location = _location(arguments, await stores.database.read(location_of))
        folder = _folder(arguments)
        first = await stores.database.setting("archived_from")
        if first and first != folder and not arguments.to:
            raise InputError(
                f"The archive {location.to} is written from {first}. If that market has moved "
                "here, name the archive with --to. A copy of a market needs a copy of the archive."
            )
        done = await archive(stores, location, arguments.keep_days, arguments.drop)
        await stores.database.set(archived_from=folder)
    _print_archived(done, location, arguments.drop)


def _folder(arguments: Namespace) -> str:
    return "" if arguments.bus else str(Path(arguments.data or "data").resolve())


def _location(arguments: Namespace, last: Location | None) -> Location:
    to = arguments.to or (last and last.to)
    if not to:
        raise InputError("Say where the archive is to be: --to DIR, or --to s3://BUCKET/PREFIX.")
    if "://" not in to:
        if arguments.endpoint or arguments.region:
            raise InputError("--endpoint and --region are for a bucket: --to s3://BUCKET/PREFIX.")
        return Location(str(Path(to).resolve()))
    if not to.startswith("s3://") or not to.removeprefix("s3://").partition("/")[0]:
        raise InputError(f"--to {quoted(to)} is neither a folder nor s3://BUCKET/PREFIX.")
    known = last if last and last.to == to.rstrip("/") else Location(to)
    endpoint = arguments.endpoint or known.endpoint
    if endpoint and not endpoint.startswith(("http://", "https://")):
        raise InputError(f"--endpoint {quoted(endpoint)} must start with http:// or https://.")
    return Location(to.rstrip("/"), endpoint, arguments.region or known.region or "us-east-1")


def _print_archived(done: Archived, location: Location, drops: bool) -> None:
    def words(tally: Tally) -> str:
        return (
            f"{tally.records:,} log records, {tally.entries:,} audit entries, "
            f"{tally.days_of_trades:,} days of the ledger's trades"
        )

    if done.last_day is None:
        print(f"No trading day has closed and settled yet. The archive will be in {location.to}.")
    else:
        print(f"The trading days up to {done.last_day} are in {location.to}, and verified.")
        print(f"  Copied   {words(done.copied)}")
        print(f"  Dropped  {words(done.dropped) if drops else 'nothing; --drop frees the space'}")
    if done.awaiting_snapshots:
        print(f"  Waiting  {done.awaiting_snapshots:,} log records stay until snapshots cover them")
    if done.lacks_its_start:
        print("What a bounded history let go of earlier is not there, and cannot be rebuilt.")
    if done.ended_bounded_history:
        print("This market no longer keeps a bounded history. From now on only --drop frees space.")


async def _exclude(arguments: Namespace) -> None:
    async with _stores(arguments, appends=True) as stores:
        shards = parse_venue(await stores.database.setting("venue")).shards
        if arguments.shard not in shards:
            cure = suggestion(arguments.shard, shards)
            raise InputError(f"There is no shard {quoted(arguments.shard)}. {cure}")
        for fault in await exclude(stores, arguments.shard, arguments.offset, arguments.reason):
            print(f"Excluded {fault.command!r}"[:500])
    print(
        f"The log is unchanged. Start the shard {arguments.shard} again, and it goes on from there."
    )
