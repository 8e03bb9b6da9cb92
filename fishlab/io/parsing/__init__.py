"""From a file to cells, and from a cell to what it says."""
