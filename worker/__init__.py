"""The Celery app, and the executor that sends shards to it."""
