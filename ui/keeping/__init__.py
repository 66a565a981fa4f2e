"""The visitor's studies, kept in their browser, since the server keeps nothing."""
