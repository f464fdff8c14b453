"""This package defines the URL parameters of each page, and turns their values into setups."""
