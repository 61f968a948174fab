"""An inspection: all its tables read together, and checked against the model."""
