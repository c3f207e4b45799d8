"""Play steps through an exchange and its oracle, and shrink a list of steps that fails."""

import traceback
from collections import Counter
from typing import NamedTuple

from tests.money.account_checks import ACCOUNT_CHECKS
from tests.money.bars import Bars
from tests.money.checks import CHECKS
from tests.money.defaults import Defaults
from tests.money.exchange import Exchange
from tests.money.ledger_checks import LEDGER_CHECKS
from tests.money.limits import Limits
from tests.money.margins import MARGIN_CHECKS
from tests.money.oracle import Oracle
from tests.money.orders import Orders
from tests.money.scenes import SCENES
from zaraba.messages import events as e


class Step(NamedTuple):
    action: str
    fields: dict

    def __str__(self):
        return " ".join([self.action, *(f"{k}={v}" for k, v in self.fields.items() if v)])


def step(action, **fields):
    return Step(action, {name: str(value) for name, value in fields.items()})


class Fault(NamedTuple):
    kind: str
    text: str


class Game:
    def __init__(self, scene):
        self.scene = scene
        self.exchange = Exchange(scene)
        self.oracle = Oracle(self.exchange.venue)
        self.bars = Bars()
        self.defaults = Defaults()
        self.orders = Orders()
        self.limits = Limits(self.oracle, self.orders, self.exchange)
        self.steps = []
        self.refusals = []  # One for each step, and empty if it was carried out.
        self.reached = Counter()
        self.trade_of = {}  # Each order's latest trade.
        self.notices = []  # Those that await an answer.
        self.is_just_marked = False  # Nothing has been done since an intraday price.
        self.fault = None

    def play(self, steps):
        for step in steps:
            self.steps.append(step)
            self.refusals.append("")
            try:
                faults = self._check() if step.action == "check" else self._do(step)
                self.fault = next(iter(faults), None)
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                self.fault = Fault(f"crash in {place.name}", traceback.format_exc(limit=-4))
            if self.fault:
                break
        self.exchange.database.dispose()
        return self

    def story(self):
        lines = [
            f"  {step}" + (f"  # refused: {refusal}" if refusal else "")
            for step, refusal in zip(self.steps, self.refusals, strict=True)
        ]
        return "\n".join([f"{self.scene.name} ({self.scene.venue})", *lines, ": ".join(self.fault)])

    def _do(self, step):
        action, fields = step.action, dict(step.fields)
        if fields.get("trade"):  # A step names a trade by an order, which shrinking leaves alone.
            fields["trade"] = f"{self.scene.shard}.{self.trade_of.get(fields['trade'], 999_999)}"
        called = self.exchange.called
        events, refusal = self.exchange.do(action, fields)
        self.refusals[-1] = refusal
        if refusal:
            self.reached.update(bar for bar in BARS if bar in refusal)
            action = "refused"
        self.is_just_marked = action == "intraday"
        self.reached[f"{action} {fields.get('kind', '')}".strip()] += 1
        for text in self.bars.judge(self.oracle, called, action, fields, events):
            yield Fault("bars", text)
        self.bars.follow(action, fields, self.scene)
        for text in self.defaults.judge(self.oracle, action, fields, events):
            yield Fault("defaults", text)
        self.oracle.follow(action, fields, events)
        self.orders.follow(events)
        for text in self.limits.judge(action, fields, events):
            yield Fault(f"limits after {action}", text)
        if any(isinstance(one, e.Rejected) and one.reason == "credit_limit" for one in events):
            self.reached[f"{step.action} past a limit"] += 1
            for text in self.limits.judge_refusal(step.action, fields):
                yield Fault(f"needless refusal of {step.action}", text)
        for event in events:
            self._note(event)

    def _note(self, event):
        if isinstance(event, e.Traded):
            self.trade_of |= {fill.order_id: event.trade_number for fill in event.fills}
            self.reached[f"{event.kind} trade"] += 1
        elif isinstance(event, e.PositionsMoved):
            self.reached[f"{event.kind} move"] += 1
        elif isinstance(event, e.NoticeChanged):
            self.notices = [n for n in self.notices if n.order_id != event.notice.order_id]
            self.notices += [event.notice] * (event.notice.state == "pending")
        elif isinstance(event, e.TradingDayMoved | e.PositionsCorrected):
            self.reached[type(event).__name__] += 1

    def _check(self):
        self.exchange.book()
        for check in CHECKS:
            for text in check(self.oracle, self.exchange):
                yield Fault(check.__name__, text)
        for check in ACCOUNT_CHECKS + LEDGER_CHECKS + MARGIN_CHECKS:
            for text in check(self):
                yield Fault(check.__name__, text)


BARS = ("suspended", "margin call", "at the position limit", "closed the account", "has no account")


def retold(story):
    """Play a story again, in the form that `Game.story` gives it without its last line."""
    heading, *lines = (line.partition("#")[0].split() for line in story.strip().splitlines())
    scene = next(scene for scene in SCENES if scene.name == heading[0])
    steps = [Step(action, dict(pair.split("=", 1) for pair in pairs)) for action, *pairs in lines]
    return Game(scene).play(steps)


def shrunk(game):
    """Leave out ever smaller runs of steps, for as long as the same kind of fault remains."""
    kept = [step for step, refusal in zip(game.steps, game.refusals, strict=True) if not refusal]
    game = _if_same(game, kept) or game
    size = len(game.steps) // 2
    while size:
        end, before = len(game.steps) - 1, len(game.steps)
        while end > 1:
            start = max(1, end - size)
            # A long run keeps its times, or all that follows it would happen on another day.
            times = [step for step in game.steps[start:end] if step.action == "at"][-1:]
            steps = game.steps[:start] + times * (size > 1) + game.steps[end:]
            if len(steps) < len(game.steps):
                game = _if_same(game, steps) or game
            end = min(start, len(game.steps) - 1)
        size = 1 if size == 1 and len(game.steps) < before else size // 2
    return game


def _if_same(game, steps):
    other = Game(game.scene).play(steps)
    return other if other.fault and other.fault.kind == game.fault.kind else None
