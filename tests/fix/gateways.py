"""What tests of several gateways in one event loop share."""

import asyncio

from tests.harness import PLAIN, rulebook_of

NOW_NS = 1_800_000_000 * 10**9
RULEBOOK = rulebook_of(PLAIN + '[connections]\non_disconnect = "pull"')


async def lapse(frozen, healthy):
    """Make it as if a gateway had frozen past its heartbeat, and could no longer renew."""
    await healthy.gateway.claims.lapse_all()
    for claim in await healthy.gateway.claims.take_lapsed():
        healthy.gateway.claims.forget(claim)
    for claim in frozen.gateway.claims.held.values():
        claim.trusted_until = 0
    await healthy.gateway.claims.lapse_all()


async def until(condition):
    async with asyncio.timeout(20):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.01)


def resting(door):
    return sorted(order.order_id for order in door.gateway.market.views["F"].mirror.orders.values())
