"""`forecast`: the curves of all limit states before and after inspection, with their warnings and words."""
