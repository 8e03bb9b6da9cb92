"""The equations of every model: arrays in, arrays out."""
