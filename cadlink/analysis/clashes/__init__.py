"""Where parts collide, how near they come, and how to stack them so that they pass."""
