"""This package makes clearing's reports, each as rows under a fixed header.

It leaves formatting them as CSV or JSON to the gateway and to a replay, and deciding which members
a reader may see to the caller.

A report never writes to the database. A row that names a member is shown only to a reader who may
see that member.
"""
