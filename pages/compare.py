from ui import compare
from ui.frame import page

with page("compare"):
    compare.pinned_cases()
    compare.tornado()
