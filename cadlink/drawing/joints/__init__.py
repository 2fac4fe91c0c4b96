"""The symbol of each kind of joint."""
