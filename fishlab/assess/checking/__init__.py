"""How far an assessment can be trusted."""
