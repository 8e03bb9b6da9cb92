"""LBI: the ICES length-based indicators."""
