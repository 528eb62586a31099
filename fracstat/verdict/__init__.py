"""The posterior over explanations of a series, with dissent and warnings."""
