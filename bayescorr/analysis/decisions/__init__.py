"""`decide`: the costs of options, and the value of information."""
