"""The kinds of joint, one to a file. Each gives its constraints, its count for mobility, and its inversion."""
