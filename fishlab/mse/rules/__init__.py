"""Harvest control rules (reglas de control de captura, RCC)."""
