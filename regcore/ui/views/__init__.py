"""What each board shows for a setup. Nothing here knows who will show it."""
