"""Runs a file of orders through every service."""
