"""What a mechanism can do as a whole: the regions that it reaches, its limits and its category."""
