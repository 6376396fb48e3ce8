"""The numerics behind `quicknet.theory`."""
