from ui import what_ifs
from ui.frame import page

with page("compare"):
    what_ifs.pinned_cases()
    what_ifs.tornado()
