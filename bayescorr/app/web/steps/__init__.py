"""The screens of a job. Each answers one question."""
