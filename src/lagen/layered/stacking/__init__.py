"""Compact drawings: wide layers are stacked as several rows, and all is pushed together."""
