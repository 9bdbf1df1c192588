# yaml-language-server: $schema=../campaign.schema.json
title: The paper's experiment
alpha: [0.2, 0.5, 0.8]
n: [30, 40, 50]
L: [1, 2]
R: [1, 2, 3]
solver: gurobi # or: snakemake --config solver=highs
time_limit: 7200
gap: 1.0e-5
threads: 1
blocks:
  - method: F1
    preprocessing: none
  - method: F2
    preprocessing: [none, paper]
