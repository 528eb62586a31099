"""Forecasts out of sample, beside statsforecast's."""
