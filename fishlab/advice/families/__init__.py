"""How each family of results becomes a reference set, and the candidates that its data feed."""
