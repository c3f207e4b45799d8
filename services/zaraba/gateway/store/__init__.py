"""This package holds what a gateway keeps and looks up: FIX sessions, the audit trail and alerts.

It owns each session's journal and checkpoints, and the trail's notes of logons and actions. It
leaves the writing of reports and alerts to the recorders.

No order waits for the database. A query sees every report that this gateway has already followed.
"""
