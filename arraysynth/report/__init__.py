"""What people read: reports, tables and plots."""
