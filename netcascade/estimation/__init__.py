"""From observed adoption to thresholds."""
