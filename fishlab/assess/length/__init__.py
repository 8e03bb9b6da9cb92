"""Methods that read a status from samples of lengths."""
