"""Matching a damaged scan: a part, a surface with holes, or a body whose limbs are fused."""
