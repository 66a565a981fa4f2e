"""The machinery that compiles the kernels: numba's options and cache, code written at run time, and LLVM's vectors.

It makes wakes and searches some thirty times as fast as numpy. It stands here so that the physics can stay plain.
"""
