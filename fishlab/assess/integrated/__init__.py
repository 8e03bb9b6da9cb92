"""One age-structured model, fitted to lengths and to whatever catch and indices there are."""
