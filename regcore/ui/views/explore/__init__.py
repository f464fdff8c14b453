"""Explore's board."""
