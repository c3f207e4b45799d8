"""A venue with round figures, so that its prices and money can be worked out by hand.

A point is worth 100 yen a lot. The trading day ends at 15:00, and the market closes at 20:00.
"""

SMALL = """
name = "small"
timezone = "Asia/Tokyo"

[calendars.weekdays]

[hours.standard]
calendar = "weekdays"
periods = [
    { name = "day", starts = "09:00", phase = "continuous" },
    { name = "evening", starts = "15:00", phase = "continuous", ends = ["session", "trading_day"] },
    { name = "close", starts = "20:00", phase = "closed", ends = ["day"] },
]

[defaults]
currency = "JPY"
hours = "standard"
multiplier = 100

[contracts.O]
kind = "option"
underlying = "F"
tick = "0.01"
strikes = { step = "5", lowest = "50", highest = "150" }
model = { exercise = "american", volatility = "0.2" }

[contracts.F]
kind = "future"
tick = "1"
months = ["2703", "2706", "2709"]
margin.price_range = 1200
margin.volatility_range = "0.05"
margin.spread_charge = 300
margin.short_option_minimum = 50
"""
# Each of these adds to the last table, which is the future's.
CLOSING = SMALL + 'settlement = { closing_price = true, idle_months = "follow_nearest" }\n'
EXPIRING = SMALL + 'expiry = { anchor = "day 10", days_before = 0, ends = "11:00" }\n'
FEES = SMALL + "fees = { lot = 10, invalidation = 500 }\n"
