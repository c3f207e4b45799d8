"""These short stories are what failing seeds have shrunk to."""

import pytest

from tests.money.play import retold

STORIES = {
    "limits after abandon": """
        jgb-delivery
        open
        at time=2027-03-09T10:00
        position_limit member=A instrument=JGB10O qty=5
        new trader=A id=a1 instrument=JGB10O-2704-C-143.50 side=buy qty=5 price=0.50
        new trader=B id=b1 instrument=JGB10O-2704-C-143.50 side=sell qty=5 price=0.50
        new trader=A id=a2 instrument=JGB10O-2704-C-143.50 side=sell qty=10 price=0.52
        abandon trader=A instrument=JGB10O-2704-C-143.50 qty=5
    """,
    "needless refusal of accept": """
        jgb-options
        open
        register trader=B counterparty=A
        reference instrument=JGB10-2703 price=144.00
        position_limit member=A instrument=JGB10O qty=5
        at time=2027-02-26T14:55
        new trader=B id=b1 instrument=JGB10O-2703-P-144.00 side=buy qty=9 price=0.20
        new trader=C id=c1 instrument=JGB10O-2703-P-144.00 side=sell qty=9 price=0.20
        at time=2027-02-26T15:40
        give_up trader=B id=b1 counterparty=A
        accept trader=A id=b1 counterparty=B
    """,
    "ported_positions": """
        euroyen
        open
        reference instrument=EY-2706 price=99.450
        at time=2027-03-12T09:30
        new trader=A id=a instrument=EY-2706 side=buy qty=3 price=99.45 account=customer customer=K1
        new trader=B id=b instrument=EY-2706 side=sell qty=3 price=99.45
        suspend member=A
        port member=A counterparty=C
        invalidate trade=a reason=error
        check
    """,
    "ported_margins": """
        jgb-delivery
        open
        at time=2027-03-09T10:00
        new trader=A id=a instrument=JGB10-2703 side=buy qty=3 price=144 account=customer
        new trader=B id=b instrument=JGB10-2703 side=sell qty=3 price=144
        at time=2027-03-16T16:00
        final instrument=JGB10-2703 price=144.00
        suspend member=A
        port member=A counterparty=C
        check
    """,
}


@pytest.mark.parametrize("kind", STORIES)
def test_a_fault_that_was_found_stays_mended(kind):
    assert retold(STORIES[kind]).fault is None


def test_parts_of_a_contingent_order_that_each_fit_a_limit_cannot_pass_it_together():
    """Random seeds seldom come to this."""
    game = retold("""
        euroyen-2012
        open
        at time=2027-02-10T09:30
        credit member=A instrument=EY amount=45000
        new trader=B id=b1 instrument=EY-2702 side=sell qty=4 price=99.5
        new trader=B id=b2 instrument=EY-2703 side=sell qty=4 price=99.5
        contingent trader=A orders=a1,EY-2702,buy,4,99.5;a2,EY-2703,buy,4,99.5
    """)
    assert not game.fault
    assert game.reached["contingent past a limit"] == 1
