"""What Alembic runs: a Schema's revisions, on the connection that it hands over."""

from alembic import context

context.configure(**context.config.attributes, render_as_batch=True)
context.run_migrations()
