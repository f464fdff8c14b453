"""These modules draw the widgets of each page."""
