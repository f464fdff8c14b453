"""Parts of pages that would make their scripts long."""
