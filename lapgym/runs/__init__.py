"""Playing many episodes: in processes or on a cluster, and into folders that resume."""
