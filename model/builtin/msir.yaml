version: 1
name: msir
description: Shares with maternal immunity (m), infectious and recovered; s is the rest
source: Difaa, Khajji and Benaissa, "A Caputo Fractional Epidemiological MSIR Model", eq. 4
states: [m, i, r]
outputs: {s: 1 - m - i - r}
parameters:
  b: {meaning: birth and death rate, unit: 1/time}
  delta: {meaning: rate at which maternal immunity is lost, unit: 1/time}
  gamma: {meaning: recovery rate, unit: 1/time}
  beta: {meaning: transmission rate, unit: 1/time}
rates: [b, delta, gamma, beta]
scaling: power
infected: [i]
# A flow with one end open comes from s or goes to it. The population is
# constant, so a death in i or r is matched by a birth into m.
flows:
  - {to: i, rate: beta*i*s}
  - {from: i, to: r, rate: gamma*i}
  - {from: i, to: m, rate: b*i}
  - {from: r, to: m, rate: b*r}
  - {from: m, rate: delta*m}
