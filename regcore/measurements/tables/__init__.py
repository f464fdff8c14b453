"""The first stage of a measured curve takes s and b out of a table, with their units."""
