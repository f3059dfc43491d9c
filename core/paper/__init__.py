"""Eigenfunction matching by high-order moments, after Shtern and Kimmel."""
