"""Keep an upgrade, which changes the shipped venue files, from undoing the operator's own rules."""

from __future__ import annotations

import logging

from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.rulebook.settings.venue import check_change
from zaraba.storage.database import Database

logger = logging.getLogger(__name__)


async def keep_operators_rules(database: Database, given: Rulebook) -> None:
    """Count the given file as seen, if it would replace rules that the operator loaded.

    Call it before the version is switched, so that the choice outlasts a crash. It raises Refusal
    if the file is of another market.
    """
    in_force, seen = await database.setting("venue"), await database.setting("given_venue")
    if not (in_force and seen) or in_force == seen or given.text in (in_force, seen):
        return
    check_change(parse_venue(seen), given.venue)
    logger.warning(
        "The venue file given for %s has changed, but this upgrade keeps the rules that the "
        "operator loaded. To take the new ones, run `zaraba admin venue` with the shipped venue's "
        "name or your file. `zaraba venue show` prints a shipped one, to merge with your own.",
        given.venue.name,
    )
    await database.set(given_venue=given.text)
