"""This package reads the tables and venue files that people supply, however they were saved.

It owns containers, encodings, headers, and the written forms of numbers and dates. It also escapes
the text that goes into our own CSV. It hands on text in standard form, and leaves what a value
means to the caller.

A value with two readings is never guessed. Either the rest of the file or a flag settles it, or
reading stops with an error that names the place and the cure.
"""
