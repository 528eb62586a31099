"""The sums and integrals over d, the short run and the dates of breaks."""
