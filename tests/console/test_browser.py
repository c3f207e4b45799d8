"""The console and a replay's report, in Chromium."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from tests.harness import PLAIN
from tests.replaying import cross, replay
from zaraba import Sandbox

pytestmark = pytest.mark.browser
EY, OPERATOR = "EY-2703", "EXCHANGE.OPERATOR"
MARKUP = "<script>alert(1)</script>"


def panel(page, title):
    return page.get_by_role("region", name=title, exact=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def confirm(page, button, reach, done, **fields):
    press(page, button)
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text(reach)
    for name, value in fields.items():
        dialog.locator(f"[name={name}]").fill(value)
    dialog.get_by_role("button").last.click()
    expect(dialog.locator(".done")).to_contain_text(done)
    page.keyboard.press("Enter")
    expect(dialog).to_have_count(0)


def test_a_login_sees_only_its_roles_pages(exchange, log_in):
    refused = log_in(exchange, "ALPHA.1", password="wrong")
    expect(refused.get_by_role("alert")).to_contain_text("trader or password is wrong")
    page = log_in(exchange, "ALPHA.1", "surveillance")
    expect(page.get_by_text("The trader role has no such page.")).to_be_visible()
    expect(page.get_by_role("navigation").get_by_role("link")).to_have_text(["Trading", "Clearing"])
    press(page, "Log out")
    expect(page.get_by_label("Password")).to_be_empty()


def test_a_trader_takes_an_implied_price_by_keyboard_and_manages_its_order(exchange, log_in):
    other = exchange.client("BETA.1")
    other.sell("EY-2706", 7, "99.400")
    other.sell("EY:calendar:2703/2706", 7, "0.050")
    page = log_in(exchange, "ALPHA.1")
    depth, ticket, account = (panel(page, title) for title in (EY, "Order", "Account"))
    expect(depth.get_by_title("Implied")).to_have_text("+7")
    expect(panel(page, "Calendar spreads")).to_contain_text("0.050")
    ticket.get_by_label("Type").select_option("market")
    ticket.get_by_label("Account").select_option("customer")
    ticket.get_by_label("Customer code").fill("<b>K1")
    depth.get_by_role("button", name="99.450").press("Enter")
    expect(ticket.get_by_label("Lots")).to_be_focused()
    page.keyboard.type("10\n")
    expect(ticket.get_by_role("status")).to_have_text("Bought 7 at 99.450. 3 working.")
    expect(depth.locator("td.own").first).to_have_text("3")
    expect(panel(page, "Tape")).to_contain_text("implied")
    expect(panel(page, "Price and volume").locator("canvas")).to_be_visible()
    ticket.get_by_label("Price").fill("99.451")
    page.keyboard.press("Enter")
    expect(ticket.get_by_role("alert")).to_contain_text("tick")
    (order,) = exchange.client().orders()
    confirm(page, f"Revise {order.id}", "Open lots", "It is revised.", qty="2")
    press(page, f"Cancel {order.id}")
    expect(account).to_contain_text("No working orders.")
    press(page, "Positions")
    expect(account.get_by_role("row").last).to_have_text(f"ALPHAcustomer <b>K1{EY}70799.45000JPY")


@pytest.mark.parametrize(
    ("venue", "validities", "conditions"),
    [
        ("tfx-2014", ["day", "gtc", "gis"], []),
        ("tfx-fx", ["day", "gtc", "ic"], ["trigger", "oco", "type"]),
    ],
)
def test_the_ticket_offers_only_what_the_venue_allows(venue, validities, conditions, log_in):
    with Sandbox(venue) as exchange:
        ticket = panel(log_in(exchange, "ALPHA.1"), "Order")
        expect(ticket.locator("[name=tif] option")).to_have_count(3)
        assert set(ticket.locator("[name=tif] option").all_inner_texts()) == set(validities)
        names = ticket.locator("details [name]").evaluate_all("all => all.map(one => one.name)")
        assert names == ["give_up", "expire", *conditions]


def test_a_series_is_named_and_listed_by_its_first_order(exchange, log_in):
    page, series = log_in(exchange, "ALPHA.1"), "EYO-2703-C-99.250"
    page.get_by_label("Go to a symbol").fill(series)
    page.keyboard.press("Enter")
    expect(panel(page, "Depth")).to_contain_text("is not listed")
    panel(page, "Order").get_by_label("Price").fill("0.100")
    press(page, f"Buy {series}")
    expect(panel(page, series)).to_contain_text("0.100")


def test_the_operator_halts_and_resumes_with_a_reason_and_traders_see_the_auction(exchange, log_in):
    exchange.client("BETA.1").sell(EY, 8, 99)
    operator, trader = log_in(exchange, OPERATOR), log_in(exchange, "ALPHA.1")
    confirm(operator, "Halt EY", "1 order of 1 member, for 8 lots", "halted", reason="News")
    expect(panel(trader, EY)).to_contain_text("halted")
    expect(panel(operator, "Contracts")).to_contain_text("22 halted")
    exchange.client().buy(EY, 5, 99)
    expect(panel(trader, "Auction")).to_contain_text("Indicative: 5 at 99.000")
    expect(panel(trader, "Auction").locator("canvas")).to_be_visible()
    confirm(operator, "Resume EY", "2 orders of 2 members", "EY", reason="Calm")
    expect(panel(trader, "Tape")).to_contain_text("auction")
    assert "Reason: News" in str(exchange.operator.request("GET", "/audit", kind="action"))


def test_the_operator_decides_on_blocks_trades_prices_and_members(tmp_path, log_in):
    (venue := tmp_path / "venue.toml").write_text(PLAIN + 'blocks.approval = "operator"')
    with Sandbox(venue) as exchange:
        terms = {"instrument": "F-2703", "side": "buy", "qty": 100, "price": 99}
        exchange.client().clearing("block", id="k", counterparty="BETA", **terms)
        exchange.client("BETA.1").buy("F-2703", 4, 98)
        exchange.client().sell("F-2703", 1)
        page = log_in(exchange, OPERATOR)
        confirm(page, "Approve k", "ALPHA.1 would buy 100 lots", "Trade F.2 is made.")
        expect(panel(page, "Block trades to approve")).to_contain_text("None awaits")
        confirm(page, "Invalidate F.2", "This undoes", "invalidated", reason="Error")
        confirm(page, "Suspend BETA", "1 order in 1 instrument, for 3 lots", "BETA", reason="Risk")
        confirm(page, "Price limits of F", "new limits", "F", width="0.5", reason="Wild")
        confirm(page, "Add to members", "Code", "NEW is admitted.", code="NEW", name=MARKUP)
        expect(panel(page, "Membership")).to_contain_text(MARKUP)
        exchange.move_clock("2026-12-22T00:00")
        confirm(page, "Make intraday prices", "marked", "due")
        confirm(
            page, "Replace the daily price of F-2703", "98.000", "97", price="97", reason="Thin"
        )
        expect(panel(page, "Settlement prices of F")).to_contain_text("override")


def test_a_clearing_member_takes_up_a_give_up_and_sees_its_statement_and_call(exchange, log_in):
    exchange.client("ALPHA.MASTER").clearing("register", counterparty="BETA")
    exchange.client("GAMMA.1").sell(EY, 4, 99)
    exchange.client().buy(EY, 4, 99, id=MARKUP, give_up="BETA")
    page = log_in(exchange, "BETA.CLEARING")
    confirm(page, f"Take up {MARKUP}", "a purchase of 4 lots", "4 lots are taken up.")
    expect(panel(page, "Give-ups and block trades")).to_contain_text("Nothing awaits")
    expect(panel(page, "Statement")).to_contain_text("give up")
    exchange.operator.admin("collateral", member="BETA", amount=1000)
    exchange.move_clock("15:30")
    expect(panel(page, "Margin and calls")).to_contain_text("29,000may only reduce")


def test_an_analyst_follows_a_planted_spoofer_from_the_alert_to_the_evidence(process, log_in):
    process.start("--simulate", "--abuse", clock=("--start", "2026-12-21T09:00"))
    page = log_in(process, "EXCHANGE.SURVEILLANCE")
    page.get_by_role("link", name="spoofing").last.click(timeout=300_000)
    book, case = page.locator(".then"), page.locator(".case")
    expect(case).to_contain_text("ROGUE1")
    expect(book.locator("tr.marked").first).to_contain_text("ROGUE1.1")
    book.locator("tr.marked button").first.click()
    expect(page.get_by_role("dialog")).to_contain_text("accepted")
    page.keyboard.press("Escape")
    page.get_by_role("slider").press("Home")
    expect(book).to_contain_text("The book before")
    expect(book.locator("tr.marked")).to_have_count(0)
    press(page, "Next by ROGUE1")
    expect(book.locator("tr.marked")).to_have_count(1)
    with page.expect_download() as download:
        press(page, "Export evidence")
    assert json.loads(download.value.path().read_text())["alert"]["member"] == "ROGUE1"
    press(page, "Close alert")
    expect(case.get_by_role("alert")).to_contain_text("closed with a note")
    case.get_by_role("textbox").fill(MARKUP)
    press(page, "Close alert")
    expect(case.locator("dd").last).to_have_text(MARKUP)
    expect(panel(page, "Alerts").locator("[aria-current=true]")).to_contain_text("closed")


def test_the_console_says_that_the_exchange_has_gone_and_carries_on_after_it(process, log_in):
    with process.start().client("BETA.1") as other:
        other.sell(EY, 5, "99.100")
    page = log_in(process, "ALPHA.1")
    depth, buy = panel(page, EY), page.get_by_role("button", name=f"Buy {EY}")
    depth.get_by_role("button", name="99.100").click()
    process.kill()
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    expect(depth).to_contain_text("disconnected")
    expect(buy).to_be_disabled()
    with process.start().client("BETA.1") as other:
        other.sell(EY, 5, "99.200")
    expect(depth).to_contain_text("99.200")
    buy.click()
    expect(panel(page, "Order")).to_contain_text("Bought 1 at 99.100.")


def test_a_replays_report_draws_its_charts_from_a_file_and_keeps_names_as_text(tmp_path, new_page):
    script = f"""{cross("10:00", EY, 5, 99)}
        {cross("10:05", EY, 5, "99.1", MARKUP, MARKUP)}
        10:06 cancel A {MARKUP}"""
    with ThreadPoolExecutor() as pool:  # Playwright has this thread's event loop.
        pool.submit(replay, tmp_path, "tfx-2014", script).result()
    page = new_page()
    page.goto((tmp_path / "out" / "report.html").as_uri())
    expect(page.locator("canvas")).to_have_count(1)
    expect(page.get_by_role("cell", name=MARKUP, exact=True)).to_have_count(2)
    expect(page.get_by_role("cell", name="intraday")).to_be_visible()


def test_the_latest_announcement_is_on_every_page(exchange, log_in):
    page = log_in(exchange, "ALPHA.1")
    exchange.operator.admin("halt", instrument="EY-2703")
    expect(page.locator(".announcements summary")).to_contain_text("(EY-2703, operator)")
