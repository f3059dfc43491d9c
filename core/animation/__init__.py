"""Motion from one rig on another: which bone is which, poses, and the contacts that must hold."""
