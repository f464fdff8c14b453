"""Keep what a visitor has chosen: settings in the URL, and uploaded files."""
