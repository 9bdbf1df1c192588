# yaml-language-server: $schema=../campaign.schema.json
title: Beyond 50 nodes
alpha: [0.2, 0.5, 0.8]
n: [60, 75, 100]
L: 2
R: 3
method: decomposition
time_limit: 600
threads: 2
