"""From exact tandems to circuits of any wiring, with fewer parts."""
