"""What users ask of the simulation core: `simulate` with its checkpoints, and `sample_size`."""
