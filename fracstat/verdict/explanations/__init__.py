"""The rival explanations of a series, one file for each kind, behind one interface."""
