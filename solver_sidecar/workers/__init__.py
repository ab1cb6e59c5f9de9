"""Solves each request in a supervised process, on this machine or on a Dask cluster."""
