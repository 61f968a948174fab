"""Whole jobs that join the layers below: starting a project, one assessment, a stock of structures."""
