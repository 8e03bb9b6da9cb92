"""A user's own assessment, from a table to the files that they take home."""
