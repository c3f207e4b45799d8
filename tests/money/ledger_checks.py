"""Hold the reports on profit, balances, delivery and a default to the money that has been paid."""

from collections import Counter, defaultdict
from datetime import date
from fractions import Fraction

from tests.money.checks import differences
from tests.money.oracle import account_named, contract_in, holder_of
from zaraba.rulebook.instruments.bonds import conversion_factor


def profit(game):
    """Once its trades are all marked, profit is the money paid plus the options still held."""
    oracle, nets = game.oracle, game.oracle.nets()
    unmarked, prices = oracle.unmarked(), defaultdict(list)
    for one in oracle.surviving():
        prices[one.symbol, one.holder].append(oracle.price_of(one))
    expected, shown = _paid(game, "variation", "premium"), Counter()
    for (symbol, holder), net in nets.items():
        if oracle.instruments[symbol].kind == "option" and symbol not in unmarked:
            expected[symbol, holder] += net * oracle.latest_price(symbol) * oracle.unit(symbol)
    for row in game.exchange.report("profit"):
        key = symbol, _ = row["instrument"], _holder(row)
        realised, unrealised = (Fraction(row[name] or 0) for name in ("realised", "unrealised"))
        shown[key] = realised + unrealised
        if key not in nets:
            if unrealised:
                yield f"{key} is closed, and has {row['unrealised']} unrealised"
        elif (
            symbol not in unmarked and not oracle.venue.contracts[contract_in(symbol)].converted_by
        ):
            average, size = Fraction(row["average_price"]), nets[key] * oracle.unit(symbol)
            rounding = abs(size) / 10 ** (oracle.instruments[symbol].decimals + 4) + 1
            if not min(prices[key]) <= average <= max(prices[key]):
                yield f"{key} has an average price of {float(average)}, beyond all its trades"
            elif abs(unrealised - size * (oracle.latest_price(symbol) - average)) > rounding:
                yield f"{key} has {row['unrealised']} unrealised at an average of {float(average)}"
    marked = ({k: v for k, v in s.items() if k[0] not in unmarked} for s in (shown, expected))
    yield from differences("shows a profit of", *marked)


def balances(game):
    """Each day opens as the last one closed, and closes with that day's payments added."""
    paid, reached = defaultdict(Counter), Counter()
    for row in game.exchange.rows("entries"):
        if row.member:
            paid[row.member, row.account][row.trading_day] += Fraction(row.amount)
    for row in sorted(game.exchange.report("cash"), key=lambda row: row["trading_day"]):
        holder, day = _holder(row), row["trading_day"]
        expected = reached[holder], reached[holder] + paid[holder].pop(day, 0)
        if (Fraction(row["opening_balance"]), Fraction(row["closing_balance"])) != expected:
            yield f"{holder} does not go from {expected[0]} to {expected[1]} on {day}"
        reached[holder] = expected[1]
    for row in game.exchange.rows("balances"):
        if row.member and Fraction(row.amount) != reached[row.member, row.account]:
            yield f"{row.member} {row.account} has {row.amount}, which no statement closes with"


def conservation(game):
    """The clearing house keeps only fees, and a port moves money only to the new account."""
    house, passed, deposited = Counter(), Counter(), Counter()
    for row in game.exchange.rows("entries"):
        holder, amount = (row.member, row.account), Fraction(row.amount)
        if not row.member:
            house[row.kind] += amount
        elif row.kind == "port":
            passed[holder] += amount
        elif row.kind == "collateral":
            deposited["collateral", holder] += amount
    for kind, amount in house.items():
        if amount and kind not in ("fee", "invalidation_fee", "collateral"):
            yield f"the clearing house has made {amount} from {kind}"
    given = {("collateral", holder): amount for holder, amount in game.oracle.collateral.items()}
    yield from differences("has", deposited, given)
    families, gains = game.defaults.families(passed), Counter()
    for holder, amount in passed.items():
        gains[families[holder]] += amount
    for holder in (holder for holder, amount in gains.items() if amount):
        yield f"porting has made {gains[holder]} for {holder} and its earlier accounts"


def ported_money(game):
    for row in game.exchange.rows("balances"):
        if game.defaults.is_ported((row.member, row.account)) and Fraction(row.amount):
            yield f"{row.member} {row.account} has been ported, and is left with {row.amount}"


def shortfall(game):
    """A defaulter that holds nothing owes its house's loss and each customer's, with no netting."""
    if not game.defaults.members:
        return
    oracle, shown = game.oracle, {row["member"]: row for row in game.exchange.report("default")}
    unmarked = oracle.unmarked()
    waiting = {one.member for one in oracle.surviving() if one.symbol in unmarked}
    waiting |= {member for _, (member, _) in oracle.nets()}
    rows = game.exchange.rows("balances")
    for member in game.defaults.members - waiting:
        own = {row.account: Fraction(row.amount) for row in rows if row.member == member}
        owed = max(0, -own.pop("house", 0) - sum(min(0, amount) for amount in own.values()))
        if (found := Fraction(shown[member]["shortfall"] if member in shown else 0)) != owed:
            yield f"{member} is said to leave {found} unpaid, not {owed}"
        game.reached["shortfall"] += owed > 0


def delivery_money(game):
    """A buyer pays the price times the bond's factor, with interest up to the day of payment."""
    oracle, expected = game.oracle, Counter()
    for part in oracle.paid_deliveries():
        symbol, terms = part.instrument, oracle.head_of(part.instrument).delivery
        game.reached["delivery paid"] += 1
        for one in part.allotments:
            bond = oracle.venue.bonds[one.bond]
            factor = Fraction(conversion_factor(bond, terms.coupon, part.day))
            years = Fraction(_days_since_coupon(bond, part.paid_day), 365)
            interest = int(Fraction(bond.coupon) * years * oracle.unit(symbol))  # In whole yen.
            invoice = oracle.finals[symbol] * factor * oracle.unit(symbol) + interest
            expected[symbol, holder_of(one)] -= one.lots * invoice
    yield from differences("has been paid for bonds", _paid(game, "delivery"), expected)


def _days_since_coupon(bond, day):
    months = bond.matures.month, (bond.matures.month + 5) % 12 + 1
    coupons = [date(day.year - back, m, bond.matures.day) for back in (0, 1) for m in months]
    return (day - max(one for one in coupons if one <= day)).days


def _paid(game, *kinds):
    paid = Counter()
    for row in game.exchange.rows("entries"):
        if row.member and row.kind in kinds:
            paid[row.instrument, (row.member, row.account)] += Fraction(row.amount)
    return paid


def _holder(row):
    return row["member"], account_named(row["account"], row["customer"])


LEDGER_CHECKS = (profit, balances, conservation, ported_money, shortfall, delivery_money)
