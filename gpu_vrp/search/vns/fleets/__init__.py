"""What VNS does otherwise for a fleet, where a route is a vehicle's whole day.

A reload is no stop of its own: the order that follows it is marked, and takes the mark along.
"""
