"""This package reads and writes the archive: Avro container files, in a folder or a bucket.

It leaves the choice of what to archive, and of what may then be dropped, to `retention`.

A file is never changed. Its name ends in a digest of its bytes, which every read checks.
"""
