"""Forces: what each drive must exert, and what each joint must bear."""
