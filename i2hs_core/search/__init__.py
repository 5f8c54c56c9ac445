"""What all engines share: their protocol, the incumbent, time sharing and further cores."""
