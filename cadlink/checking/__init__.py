"""Compare a graphical solution, typed or drawn, with the exact one."""
