"""What real data have and the papers' tests assume away: outliers, MA terms, changing variance."""
