# yaml-language-server: $schema=../campaign.schema.json
title: What planning for ten futures gains over planning for their mean
alpha: [0.2, 0.5, 0.8]
n: 30
L: [1, 2]
R: [1, 2, 3]
draw_futures: 10
methods:
  for-the-mean: # its shortfall in the report is the gain
    python: config/methods/for_the_mean.py:solve
    takes: [futures, tail]
method: [decomposition, for-the-mean]
time_limit: 300
