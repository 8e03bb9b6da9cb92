"""Reading people's files and the bundled data, and writing results."""
