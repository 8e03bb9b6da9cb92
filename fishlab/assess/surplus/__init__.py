"""Methods that follow a stock's biomass through a series of catches."""
