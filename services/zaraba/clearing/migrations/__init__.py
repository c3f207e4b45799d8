"""This package holds the Alembic revisions of the clearing database, numbered from 1.

It leaves running them to `storage.schema`. Together they must give exactly the tables in
`clearing/tables.py`. A released revision is never edited, and a new one only adds, so that the last
release keeps running on the result.
"""
