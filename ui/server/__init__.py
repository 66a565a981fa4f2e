"""What keeps many visitors within a small shared server: its memory, its queue of jobs, and whose turn it is.

Community Cloud gives two cores and as little as 690 MB. No page's meaning depends on anything here.
"""
