"""From rows of cells to a table: where it lies, and which of its rows and columns to use."""
