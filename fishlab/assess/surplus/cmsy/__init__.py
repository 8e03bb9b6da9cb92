"""CMSY: maximum sustainable yield from catches alone."""
