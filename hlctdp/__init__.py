"""Hub location with congestion and time-sensitive demand."""
