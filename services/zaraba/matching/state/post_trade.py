"""Hold what a shard needs, besides positions, to decide what follows a trade.

These classes only hold state. Each one names the rule modules that change it.
"""

from __future__ import annotations

from zaraba.messages.commands import CallDeadline, FreeBalance
from zaraba.messages.events import BlockApplication, Instrument, Notice
from zaraba.messages.snapshots import Closeout, Deal, Obligation


class OpenTrades:
    """The trades that are not yet final, and so can still be given up or invalidated.

    `execution/fills.py` adds each trade, and `post_trade/finality.py` removes it.
    """

    def __init__(self) -> None:
        self.by_number: dict[int, Deal] = {}


class GiveUps:
    """Who may give trades up to whom, and the fills that have been offered.

    `post_trade/notices.py` changes it. Order entry notes the carrier that an order names, and
    `post_trade/finality.py` drops what can no longer matter.
    """

    def __init__(self) -> None:
        self.agreements: set[tuple[str, str]] = set()  # Each is (executing member, carrier).
        self.carriers: dict[int, str] = {}  # The carrier that an order named, by order number.
        # Pending and accepted offers. A block trade's other side is offered in the same way.
        self.notices: list[Notice] = []


class Blocks:
    """The block trades that await approval or an opposite order, and the bars on new ones.

    The package `blocks` changes it.
    """

    def __init__(self) -> None:
        self.applications: list[BlockApplication] = []
        self.offers: list[BlockApplication] = []
        self.suspensions: set[str] = set()  # Each names a member, an instrument or contracts.


class Expiries:
    """The outrights that have stopped trading, but whose positions are not yet done with.

    `sessions/phases.py` adds an outright as it expires. `post_trade/expiry.py` settles it, and
    `post_trade/delivery.py` allocates its bonds.
    """

    def __init__(self) -> None:
        self.unsettled: dict[str, Instrument] = {}  # These await a final price, by symbol.
        self.obligations: dict[str, Obligation] = {}  # These await delivery, by symbol.
        self.last_prices: dict[str, int] = {}  # Of the unsettled futures that have been delisted.
        # The exercises and expiries that `post_trade/corrections.py` may yet redo, oldest first.
        self.closeouts: list[Closeout] = []


class Settlements:
    """Which settlement prices the shard has taken in. The prices themselves are on the books.

    `post_trade/prices.py` changes it, and `post_trade/expiry.py` drops a settled instrument.
    """

    def __init__(self) -> None:
        self.last_cause = -1  # A SettlePrices command whose cause is no higher is a repeat.
        self.replaceable: set[str] = set()  # Each is "KIND SYMBOL", of a price open to override.


class Restrictions:
    """The members with an unmet margin call, who may only reduce their positions.

    Clearing names them in a command, and `risk/reduce_only.py` records it.
    """

    def __init__(self) -> None:
        self.members: set[str] = set()
        self.last_cause = -1  # A RestrictMembers command whose cause is no higher is a repeat.
        self.deadlines: list[CallDeadline] = []  # Once one passes, the clearing member is held too.
        self.clearers: dict[str, str] = {}  # By member. They outrank the venue file's.
        # `post_trade/collateral.py` counts its movements, and checks a withdrawal against `free`.
        self.free: list[FreeBalance] = []
        self.collateral_count = 0
        self.collateral_seen = 0
