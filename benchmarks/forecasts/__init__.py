"""Forecasts out of sample, beside statsforecast's: python -m benchmarks.forecasts"""
