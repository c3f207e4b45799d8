from tests.harness import PLAIN
from tests.replaying import cross, replay


def test_positions_are_gross_by_member_and_account_and_carried_lots_are_marked_daily(tmp_path):
    script = f"""{cross("10:00", "F-2703", 10, "99.000", "A.1", "B")} account=customer
        {cross("11:00", "F-2703", 4, "99.020", "B", "A.2")}
        date 2026-12-22
        {cross("10:00", "F-2703", 1, "98.990", "C", "C")}"""
    results = replay(tmp_path, PLAIN, script)
    assert results("positions", "member account long short") == [
        *("A customer 10 0", "A house 0 4", "B house 4 10", "C house 1 1")
    ]
    assert results("cash", "trading_day account variation", member="A") == [
        *("2026-12-21 customer 50000", "2026-12-21 house 0"),
        *("2026-12-22 customer -75000", "2026-12-22 house 30000"),
    ]


def test_money_is_exact_at_the_largest_size(tmp_path):
    script = f"""{cross("10:00", "F-2703", 10**12 - 1, "0.005")}
        {cross("11:00", "F-2703", 1, "9999999999.995")}"""
    expected = (10**12 - 1) * 999_999_999_999 * 2500
    assert replay(tmp_path, PLAIN, script)("cash", "variation") == [str(expected), str(-expected)]
