"""A verdict in words: the same for print, a notebook, the terminal and the pages."""
