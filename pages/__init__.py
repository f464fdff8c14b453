"""One script a page. Each reads its controls, calls regcore and shows the result."""
