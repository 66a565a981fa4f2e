"""Where the turbines go: the problem, its evaluation and the searches."""
