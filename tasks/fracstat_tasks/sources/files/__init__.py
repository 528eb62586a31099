"""Reading a series from a file as its publisher laid it out. The stages run one way:

formats (bytes to grids) → blocks (a grid's tables) → across or down (each one's header and dates)
→ sheets, choice and releases (one series) → dates and numbers, with their codes and dashes.
`reader` runs them.
"""
