"""What all ordering methods work on."""
