"""ARFIMA(p, d, q) by exact Gaussian maximum likelihood, and its forecasts."""
