"""This package holds the navigation and layout that all pages share."""
