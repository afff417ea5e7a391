version: 1
name: mseir
description: Varicella in shares with maternal immunity (m), exposed, infectious and recovered; s is the rest
source: A Caputo MSEIR model fitted to varicella among Shenzhen school children in 2015, eq. 5
states: [m, e, i, r]
outputs: {s: 1 - m - e - i - r}
parameters:
  b: {meaning: birth and death rate, unit: 1/time}
  delta: {meaning: rate at which maternal immunity is lost, unit: 1/time}
  epsilon: {meaning: rate at which the exposed become infectious, unit: 1/time}
  gamma: {meaning: recovery rate, unit: 1/time}
  beta: {meaning: transmission rate, unit: 1/time}
rates: [b, delta, epsilon, gamma, beta]
scaling: power
infected: [e, i]
# A flow with one end open comes from s or goes to it. The population is
# constant, so a death in e, i or r is matched by a birth into m.
flows:
  - {to: e, rate: beta*i*s}
  - {from: e, to: i, rate: epsilon*e}
  - {from: i, to: r, rate: gamma*i}
  - {from: e, to: m, rate: b*e}
  - {from: i, to: m, rate: b*i}
  - {from: r, to: m, rate: b*r}
  - {from: m, rate: delta*m}
