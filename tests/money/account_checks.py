"""Hold each account's settings, live orders and leavings to the rules. Each check takes a game."""

from tests.money.oracle import holder_of


def offsets(game):
    for held in game.exchange.engine.shard.positions.all_holdings():
        if held.long and held.short and holder_of(held) in game.bars.offsetting:
            yield f"{holder_of(held)} offsets by itself, and holds both sides of {held.instrument}"


def ported_positions(game):
    for (symbol, holder), net in game.oracle.nets().items():
        if game.defaults.is_ported(holder):
            yield f"{holder} has been ported, and holds {net} of {symbol}"


ACCOUNT_CHECKS = (offsets, ported_positions)
