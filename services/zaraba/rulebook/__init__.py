"""Venue files, and the instruments, calendars and hours that follow from them."""
