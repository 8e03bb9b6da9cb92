"""How each method has fared on stocks whose full assessment is known."""
