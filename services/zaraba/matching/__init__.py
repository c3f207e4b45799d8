"""The matching engine turns one shard's commands into its events.

A shard holds a contract with all its months and strategies, and any contracts tied to it. It owns
their order books and phases, the market's time, each account's position, and the trades that are
not yet final. It leaves logins and their rights to the gateway, the working out of settlement
prices to `settlement`, and all money to `clearing`.

The life of a command:

1. `service.py` takes it from the log and hands it to `engine.py`.
2. The engine moves the market's time up to the command's, and first does whatever was scheduled
   before then: periods start, auctions are held, orders lapse and months expire.
3. A new order, a revision or a cancel goes straight to `orders/entry.py`. Any other command but
   Clock finds its rule in the table in `dispatch.py`. A command whose duplicate-detection number
   has been seen before is dropped.
4. The rule is a plain function of the `Shard` and the command. It checks first, and raises
   `Refusal` if it must, which `rejects.py` turns into an event. Otherwise it changes the shard and
   appends events.
5. `orders/cascade.py` carries out what the command has set off: strategy orders that can now trade,
   and triggered stops. Only then is the next command read.

The folders:

    state/       holds what a shard knows, and imports no rule.
    orders/      checks, enters, revises and cancels orders.
    execution/   decides who trades with whom in continuous trading, and records every trade.
    auctions/    chooses auction prices, and opens and closes books.
    risk/        applies price limits, breakers and position limits.
    sessions/    runs the timetable, lists instruments, and takes the operator's actions.
    post_trade/  decides give-ups, block trades, invalidations, exercise, expiry and delivery.

What must always hold:

- The same commands give the same events, in any process, compiled or not. Nothing that the engine
  calls reads a clock, a file or a random number. A change to a result waits for a switch of version
  in the log (`versions.py`).
- A shard restored by `snapshot.py` goes on to give the events that the saved one would have.
- Bad input gets a Rejected event, and never a failed assertion, because a logged command that
  stopped the engine would stop its standby and every replay too.
- The market's time never goes back.
- Long and short positions are equal in each instrument. `state/invariants.py` asserts this, and
  what else is cheap to check, at each day's close and on both sides of a snapshot.
"""
