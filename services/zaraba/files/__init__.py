"""The files that people give us, read however they were saved."""
