"""Widgets and dashboards, used by the lessons and by Voila alike."""
