"""What each kind of sheet shows."""
