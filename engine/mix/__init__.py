"""How many turbines of each type to buy."""
