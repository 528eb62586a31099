"""What every explanation shares: the seasons removed, and the scale of each shock."""
