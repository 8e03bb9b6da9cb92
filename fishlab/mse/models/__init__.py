"""Operating models: hypotheses about how the stock and the fishery work."""
