"""This package sets each account's initial margin, and works out the calls that follow."""
