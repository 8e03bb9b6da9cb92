"""A plan as an app for its stakeholders: one grid of results, served or shown as pages."""
