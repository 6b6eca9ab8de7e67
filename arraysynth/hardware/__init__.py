"""What stands between the numbers and a working array."""
