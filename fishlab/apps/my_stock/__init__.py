"""Assess my stock: from a user's spreadsheet to a report, without code."""
