"""Node-link JSON, and Lagen's own JSON for graphs and layouts."""
