"""The public readers, one for each kind of table."""
