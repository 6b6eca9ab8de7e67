"""The local search, for any array and any limits."""
