"""What every layer needs: checks, values, types, seeds, optional libraries, memory, progress."""
