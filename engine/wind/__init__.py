"""What the wind is: distributions, shear and measured records."""
