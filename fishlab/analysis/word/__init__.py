"""A report's HTML as a Word document, so that the two cannot say different things."""
