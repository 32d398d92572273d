"""Road distances and travel times: from matrix files, or from an OSRM server."""
