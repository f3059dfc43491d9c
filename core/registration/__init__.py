"""Non-rigid ICP: laying the target onto the source, from a pairing of their patches."""
