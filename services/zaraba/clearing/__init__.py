"""Positions and variation margin."""
