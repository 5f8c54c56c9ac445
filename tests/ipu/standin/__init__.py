"""A stand-in for the Amplify Annealing Engine, written from its published API description.

    python -m tests.ipu.standin --latency 1.0

prints its loopback address and serves until it is killed.
"""
