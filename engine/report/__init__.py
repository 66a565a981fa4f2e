"""What leaves the product: summaries, CSV, HTML and xlsx."""
