"""Speed and quality, as ratios against baselines timed in the same run. Run with `make bench`."""
