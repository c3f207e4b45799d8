"""Actions' commands, and the choice of a shard, with the shards' answers made up."""

import asyncio
import hashlib
import json

import pytest

from zaraba.files.venues import load_rulebook
from zaraba.gateway.actions.link import link_command
from zaraba.gateway.actions.request import Request
from zaraba.gateway.actions.routing import answer_to, deciding_answer, request_ids, route
from zaraba.gateway.actions.upgrade import as_last_release, check_not_new
from zaraba.messages.events import ActionApplied, Rejected
from zaraba.messages.values import Reason, Side
from zaraba.rulebook.errors import Refusal

TFX, OSE = (load_rulebook(name).venue for name in ("tfx-2014", "ose-2014"))
NAMED = {"trader": "A", "id": "a1", "counterparty": "C"}
BLOCK = NAMED | {"instrument": "EY-2703", "side": "buy", "qty": "100", "price": "99.5"}
APPLIED, REPEAT = ActionApplied(0, "r", "Done."), ActionApplied(0, "r", "Done.", is_repeat=True)


def request(fields, legs=(), venue=TFX):
    return Request(venue, fields, 0, "r", legs)


def refused(reason):
    return Rejected(0, "r", "", "", reason, "Why.")


NOTHING = refused(Reason.UNKNOWN_ORDER)


def weigh(action, *probed):
    """Return the answer, and the shards that were sent the real command."""
    sent = []

    async def ask(shards, command):
        if command.is_probe:
            return list(probed)
        sent.extend(shards)
        return [APPLIED]

    return asyncio.run(answer_to(action, ["X", "Y"], route(action, request(NAMED))[1], ask)), sent


@pytest.mark.parametrize("action", ["give_up", "accept", "decline", "approve_block"])
def test_only_the_shard_that_has_the_id_acts(action):
    assert weigh(action, NOTHING, APPLIED) == (APPLIED, ["Y"])
    assert weigh(action, NOTHING, REPEAT) == (REPEAT, [])
    assert weigh(action, APPLIED, REPEAT) == (REPEAT, [])
    with pytest.raises(Refusal) as caught:
        weigh(action, refused(Reason.NOT_PERMITTED), APPLIED)
    assert caught.value.reason is Reason.AMBIGUOUS_ORDER


def test_only_a_give_up_of_nothing_is_put_to_a_shard_for_its_reason():
    assert weigh("give_up", NOTHING, NOTHING)[1] == ["X"]
    assert weigh("accept", NOTHING, NOTHING) == (NOTHING, [])


def test_an_action_is_a_repeat_only_if_it_is_one_on_every_shard():
    assert not deciding_answer("holiday", [REPEAT, APPLIED]).is_repeat
    assert deciding_answer("holiday", [REPEAT, REPEAT]).is_repeat


def test_a_trade_stands_in_for_the_id_and_names_the_shard():
    fields = {"trader": "A", "counterparty": "C", "trade": "EY.7", "side": "sell"}
    shards, command = route("give_up", request(fields))
    assert (shards, command.order_id, command.trade_number) == (["EY"], "", 7)
    assert command.side is Side.SELL
    with pytest.raises(Refusal):
        route("give_up", request(fields | {"trade": "EY.0"}))


def test_a_final_price_is_overridden_by_month_and_off_the_tick():
    fields = {"instrument": "NK225O-2703", "price": "17001", "kind": "final", "reason": "typo"}
    assert route("override", request(fields, venue=OSE))[1].instrument == "NK225O-2703"


def test_a_combination_keeps_to_one_shard_and_ten_legs():
    other = next(c.code for c in TFX.contracts.values() if c.shard != "EY" and c.kind == "future")
    assert len(route("block", request(BLOCK, [BLOCK] * 10))[1].legs) == 10
    for legs in ([BLOCK] * 11, [BLOCK | {"instrument": f"{other}-2703"}]):
        with pytest.raises(Refusal) as caught:
            route("block", request(BLOCK, legs))
        assert caught.value.reason is Reason.UNSUPPORTED


def test_a_retry_has_the_same_digest_and_another_request_does_not():
    def digest(action="block", legs=(), **more):
        fields = BLOCK | {"request_id": "k"} | more
        return request_ids(action, request(fields, legs), "A")[0].digest

    assert digest() == digest(time="later")
    assert len({digest(), digest(qty="101"), digest("correct"), digest(legs=[BLOCK])}) == 4
    assert request_ids("block", request(BLOCK), "A") == []


def test_a_link_file_is_known_by_its_positions_whatever_their_ids():
    row = {"date": "2026-12-21", "member": "A", **BLOCK, "id": ""}
    plain, named = (link_command(TFX, [one], 0, "r")[1] for one in (row, row | {"id": "n"}))
    price = str(plain.positions[0].price)
    released = json.dumps(["2026-12-21", "A", "house", "EY-2703", "buy", "100", price, "False"])
    assert plain.digest == named.digest == hashlib.sha256(released.encode()).hexdigest()
    assert named.positions[0].order_id == "n"


@pytest.mark.parametrize(
    ("action", "fields"),
    [
        ("halt", {"instrument": "EY", "request_id": "k"}),
        ("give_up", NAMED | {"trade": "EY.1"}),
        ("accept", NAMED | {"side": "buy"}),
        ("block", BLOCK | {"give_up": "D"}),
        ("override", BLOCK | {"kind": "final", "reason": "typo"}),
        ("review", {"trade": "EY.1", "reason": "far"}),
        ("waive_breaker", {"instrument": "EY"}),
    ],
)
def test_what_is_new_waits_for_the_end_of_an_upgrade(action, fields):
    with pytest.raises(Refusal) as caught:
        check_not_new(request(fields), route(action, request(fields))[1])
    assert caught.value.reason is Reason.UNAVAILABLE


def test_what_the_gateway_adds_is_left_out_during_an_upgrade():
    narrowed = request(NAMED | {"instrument": "EY-2703"})
    command = route("give_up", narrowed)[1]
    check_not_new(narrowed, command)
    assert as_last_release(command) == route("give_up", request(NAMED))[1]
