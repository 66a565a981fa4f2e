"""What a farm costs and earns, and how an investor weighs its risk."""
