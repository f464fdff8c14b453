"""The frame round every page, controls, and the parts of pages that would make their scripts long."""
