from ui.frame import page

with page("proposal"):
    # Imported here, so that the menu and title show while the map libraries load.
    from ui.homes import proposal

    proposal.draw()
