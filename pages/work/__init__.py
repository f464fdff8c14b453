"""Slow work, done in worker threads while a page watches."""
