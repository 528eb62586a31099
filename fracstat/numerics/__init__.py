"""Arrays, filters, spectra and minimisers that know nothing of series or tests."""
