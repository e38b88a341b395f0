"""Histograms and their bin widths. (The singular name is the function `bwlib.histogram`.)"""
