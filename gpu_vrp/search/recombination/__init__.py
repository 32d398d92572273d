"""New plans from the routes of known ones."""
