"""From trips to yearly catch and a standardised index."""
