# What `snakemake --profile slurm` runs, unless --config campaign=NAME picks another.
campaign: paper
