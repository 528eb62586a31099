"""The posterior predictive distribution: what the explanations say comes next."""
