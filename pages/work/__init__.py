"""Do slow work in worker threads while a page shows its progress."""
