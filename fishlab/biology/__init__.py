"""Population processes, as functions of arrays."""
