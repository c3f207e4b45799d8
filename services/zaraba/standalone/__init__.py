"""A live exchange in one process."""
