"""The laws of ingress, carbonation, corrosion, climate and repair, wired to the model's variables."""
