"""What a visitor is told before anything about their place leaves the server."""

import streamlit as st

from ui import show

from engine.services.addresses import Service
from engine.wording import listed


def sent_to(*services: Service, what: str = "The place") -> None:
    if names := [service.named for service in services if service.is_on]:
        st.caption(show.text(f"{what} is sent to {listed(names)}."))
