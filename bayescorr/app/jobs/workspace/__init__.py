"""A folder of jobs, as the browser page edits, runs and shows them.

The functions that calculate run in a worker process, with the job's folder as its current one.
"""
