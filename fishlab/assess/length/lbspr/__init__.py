"""LBSPR: the spawning potential ratio, from lengths."""
