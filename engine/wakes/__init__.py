"""How turbines slow the wind for one another, and the energy that is left."""
