"""What the Images page shows."""
