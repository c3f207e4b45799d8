"""Random days of trading and of every correction, judged by what the surviving trades are worth.

Each account is judged apart: its positions, money, margin, limits, and its fate in a default.

`python -m tests.money --seeds 1000` makes a long run, and shrinks whatever fails.
"""
