"""Each page is one script, which reads its controls, calls regcore and shows the result."""
