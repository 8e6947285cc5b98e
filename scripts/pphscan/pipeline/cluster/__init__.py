"""What a run on a cluster needs: requests, an executor, and word from the scheduler."""
