"""These modules draw the sidebar of the Your data page."""
