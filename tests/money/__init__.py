"""Random days of trading and of every correction, judged by what the surviving trades are worth.

`python -m tests.money --seeds 1000` makes a long run, and shrinks whatever fails.
"""
