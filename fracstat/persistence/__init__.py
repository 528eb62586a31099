"""Changes in persistence between I(0) and I(1) (Busetti and Taylor 2004)."""
