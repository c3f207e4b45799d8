"""Replay's clearing rows: unused columns, combinations, retries and ids in two shards."""

from tests.replaying import replay

COMBINATION = """
    09:00 reference NK225-2703 17000
    09:00 reference NK225-2706 17000
    10:00 block A k1 NK225-2703 buy 5 17000 counterparty=B batch=c
    10:00 block A k2 NK225-2706 sell 5 {price} counterparty={other} batch=c
    10:01 accept B k1 A
"""
TWO_SHARDS = """
    09:00 register A C
    10:00 new S s1 EY-2703 sell 5 99.500
    10:00 new A a1 EY-2703 buy 5 99.500
    10:00 new S s2 EL-2703 sell 3 99.500
    10:00 new A a1 EL-2703 buy 3 99.500
"""


def test_a_column_that_would_be_ignored_is_refused(tmp_path):
    script = """
        10:00 collateral A 1000 qty=5
        10:01 collateral A 1000 tif=day account=house reason=deposit
    """
    (reject,) = replay(tmp_path, "tfx-2014", script)("rejects", "line reason message")
    assert reject.startswith("2 invalid collateral does not use the column qty")


def test_block_rows_of_one_batch_trade_together(tmp_path):
    results = replay(tmp_path, "ose-2014", COMBINATION.format(price=17000, other="B"))
    assert results("rejects", "message") == []
    held = results("positions", "instrument long short", member="B")
    assert held == ["NK225-2703 0 5", "NK225-2706 5 0"]


def test_each_row_of_a_refused_combination_is_rejected(tmp_path):
    for price, other, reason in ((1000, "B", "price_limit"), (17000, "C", "invalid")):
        results = replay(tmp_path, "ose-2014", COMBINATION.format(price=price, other=other))
        assert results("rejects", "id reason")[:2] == [f"k1 {reason}", f"k2 {reason}"]
        assert results("fills", "id") == []


def test_an_id_in_two_shards_must_be_narrowed(tmp_path):
    script = """10:01 give_up A a1 C
        10:02 give_up A a1 C instrument=EL
        10:03 accept C a1 A
    """
    results = replay(tmp_path, "tfx-2014", TWO_SHARDS + script.lstrip())
    assert results("rejects", "id reason") == ["a1 ambiguous_order"]
    assert results("positions", "instrument long", member="C") == ["EL-2703 3"]


def test_a_retried_row_is_applied_once(tmp_path):
    script = """
        10:00 collateral A 1000 request_id=k
        10:01 collateral A 1000 request_id=k
        10:02 collateral A 2000 request_id=k
    """
    results = replay(tmp_path, "tfx-2014", script)
    assert results("rejects", "line reason") == ["4 duplicate_id"]
    assert results("cash", "collateral", member="A") == ["1000"]
