"""Run `zaraba venue`, which checks a venue file or prints one."""

from __future__ import annotations

from argparse import Namespace

from zaraba.files.venues import load_rulebook, venue_text


def run(arguments: Namespace) -> None:
    if arguments.action == "show":
        print(venue_text(arguments.venue), end="")
        return
    venue = load_rulebook(arguments.venue).venue
    print(f"{arguments.venue} is a valid venue: {venue.name}, in {venue.timezone}.")
    for code, contract in venue.contracts.items():
        hours = f"{contract.hours} hours" if contract.hours else "always open"
        print(f"  {code:<8} {contract.kind}, tick {contract.tick}, shard {contract.shard}, {hours}")
