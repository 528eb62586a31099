"""The verdict: a posterior over explanations of a series. `diagnosis.py` shows the steps."""
