"""This package turns a venue file into the rules, calendars and instruments of a market.

It also owns what every service must compute alike: prices, money, times, members' names and the
errors for bad input. It leaves applying the rules to the services, and finding a venue file and its
public holidays to `files`.

These must always hold:

- Rules are data. No code tests a venue's name.
- Nothing here reads a clock, so the same venue text and holidays give the same answers everywhere,
  given the same time zone database.
- Prices and lots are integers, and money is an exact decimal. None of them is ever a float.
"""
