"""The kinds of step, one to a file. Each gives its loci, what it finds, and why it failed."""
