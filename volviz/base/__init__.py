"""What every layer needs: errors, limits, settings, progress, kernels and safe writing."""
