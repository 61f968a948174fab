"""What a model is made of: variables, distributions, fields, and the structures sampled from them."""
