"""Tests of how far an assessment can be trusted, for any result that can answer them."""
