"""From samples and trips to what the methods need: a life history, and an index."""
