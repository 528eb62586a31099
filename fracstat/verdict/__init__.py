"""From the battery to one label, with reasons and warnings."""
