"""Spreads counting over Celery workers. A shard is one independent piece of a job."""
