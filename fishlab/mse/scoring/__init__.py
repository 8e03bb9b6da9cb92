"""How well each rule did, and the search for its best settings."""
