"""Rule explorers that need no server: one HTML file each, over a precomputed grid."""
