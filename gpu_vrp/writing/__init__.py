"""Results on disk: result.json, route sheets, figures and the report."""
