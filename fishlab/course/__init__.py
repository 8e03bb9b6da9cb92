"""Opening, serving and running the notebooks."""
