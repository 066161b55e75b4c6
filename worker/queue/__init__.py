"""Celery, and the brokers that carry its messages."""
