"""From a study to each method's result and its summary."""
