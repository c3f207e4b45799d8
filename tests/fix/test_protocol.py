"""The FIX protocol layer with no sockets: framing, fuzzing and the session's own rules."""

import random

import pytest

from tests.fix import definitions
from tests.fix.client import fields_of
from zaraba.gateway.fix.protocol.body import encode, timestamp
from zaraba.gateway.fix.protocol.session import MAX_EARLY_MESSAGES, Session
from zaraba.gateway.fix.protocol.wire import MAX_MESSAGE_BYTES, Framer, OversizedError, parse

NOW = 1_800_000_000
SENT = timestamp(NOW * 10**9)


def message(kind, number, text=""):
    return encode([(35, kind), (34, number), (49, "T"), (52, SENT), (56, "Z"), *fields_of(text)])


def logged_on():
    session = Session("Z", "T", NOW)
    assert list(session.receive(parse(message("A", 1, "98=0|108=30")), NOW)) == []
    session.outbox.clear()
    return session


ORDER = message("D", 2, f"11=板|55=EY-2703|54=1|38=5|40=2|44=99.5|453=1|448=A|60={SENT}")
RAW = b"35=5\x0134=3\x01354=6\x01355=\x0110=0\x01\x01"
RAW = b"8=FIX.4.4\x019=%d\x01%s" % (len(RAW), RAW)
STREAM = ORDER + RAW + b"10=%03d\x01" % (sum(RAW) % 256) + message("0", 4)


def test_a_stream_split_at_any_byte_gives_the_same_messages():
    whole = [found.fields for found in Framer().feed(STREAM)]
    assert [dict(fields).get(355) for fields in whole] == [None, "\x0110=0\x01", None]
    for cut in range(len(STREAM)):
        framer = Framer()
        assert [
            m.fields for part in (STREAM[:cut], STREAM[cut:]) for m in framer.feed(part)
        ] == whole
    framer = Framer()
    assert [m.fields for byte in STREAM for m in framer.feed(bytes([byte]))] == whole


@pytest.mark.parametrize("seed", range(4))
def test_damaged_bytes_never_crash_the_framer_which_then_finds_its_place_again(seed):
    rng = random.Random(seed)
    for _ in range(500):
        data = bytearray(STREAM)
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 3)] = rng.choice(
                [b"", b"\x01", b"=", b"8=FIX", b"-", rng.randbytes(2)]
            )
        try:
            found = list(Framer().feed(bytes(data) + ORDER * 150))
        except OversizedError:
            continue
        assert found[-1].get(11) == "板"


@pytest.mark.parametrize("seed", range(4))
def test_well_framed_nonsense_never_crashes_the_session_or_breaks_its_numbering(seed):
    rng = random.Random(seed)
    tags = [7, 11, 16, 34, 36, 38, 43, 49, 52, 108, 112, 122, 123, 141, 354, 453, 448, 0, 99999]
    values = ["0", "1", "2", "3", "Y", "N", "-1", "9" * 30, "é", "٣", SENT, "20260230-99:00:00"]
    session = logged_on()
    for _ in range(3000):
        if session.ending:
            session = logged_on()
        extra = "|".join(
            f"{rng.choice(tags)}={rng.choice(values)}" for _ in range(rng.randint(0, 4))
        )
        data = message(
            rng.choice([*"012345AD*", "AB"]), session.next_in + rng.choice([0, 0, 0, 2, -1]), extra
        )
        for request in session.receive(found, NOW) if (found := parse(data)) else ():
            if request.type == "2":
                session.resend(session.resend_range(request), [])
        assert all(parse(sent.data) and sent.number < session.next_out for sent in session.outbox)
        session.outbox.clear()


@pytest.mark.parametrize(
    "data",
    [
        b"8=FIX.4.4\x019=%d\x01" % (MAX_MESSAGE_BYTES + 1),
        b"x" * 100,
        b"8=FIX.4.4\x019=5\x0135=0\x01" + b"x" * 100,
        ORDER[:-3] + b"xx\x01",
    ],
)
def test_oversized_or_endless_input_meets_a_limit(data):
    framer = Framer()
    with pytest.raises(OversizedError):
        [found for _ in range(1000) for found in framer.feed(data)]


def test_a_separator_or_line_break_in_a_value_stays_text():
    assert parse(encode([(35, "8"), (58, "a\x0111=forged\nb")])).fields[3:] == [
        (58, "a 11=forged b")
    ]


def test_messages_ahead_of_a_gap_are_bounded_and_acted_on_in_order():
    session = logged_on()

    def order(number):
        data = message("D", number, f"11={number}|55=F|54=1|40=1|60={SENT}")
        return [int(request.get(11)) for request in session.receive(parse(data), NOW)]

    assert not any(order(number) for number in range(3, 1000))
    assert [parse(sent.data).type for sent in session.outbox] == ["2"]
    assert order(2) == list(range(2, 3 + MAX_EARLY_MESSAGES))


OUR_DEFINITION = """iCONNECT
I8=FIX.4.4|35=A|34=1|49=TW44|52=<TIME>|56=ISLD|98=0|108=5|
E8=FIX.4.4|35=A|34=1|49=ISLD|52=0|56=TW44|98=0|108=5|
E8=FIX.4.4|35=0|34=2|49=ISLD|52=0|56=TW44|
E8=FIX.4.4|35=1|34=3|49=ISLD|52=0|56=TW44|112=any|
eDISCONNECT""".replace("|", "\x01")


def test_a_silent_peer_is_tested_and_then_dropped():
    assert definitions.run(OUR_DEFINITION) is None


def test_the_definitions_runner_can_fail():
    assert definitions.run(OUR_DEFINITION.replace("34=2", "34=7")).startswith("line 4: expected")


def test_a_gap_whose_resend_was_lost_is_asked_for_again():
    session = logged_on()
    for number, now in ((3, NOW), (4, NOW + 1), (5, NOW + 6)):
        assert list(session.receive(parse(message("0", number)), now)) == []
    assert [parse(sent.data).get(7) for sent in session.outbox] == ["2", "2"]
