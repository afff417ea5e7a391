version: 1
name: seir-births
description: SEIR in numbers of people, with a constant inflow of births; made for patches
source: Doungmo Goufo, Oukouomi Noutchie and Mugisha 2014, "A Fractional SEIR Epidemic Model for Spatial and Temporal Spread of Measles in Metapopulations", eq. 1 (eq. 3 with patches)
states: [S, E, I, R]
parameters:
  b: {meaning: births, unit: people/time^alpha}
  mu: {meaning: death rate, unit: 1/time^alpha}
  beta: {meaning: transmission coefficient, unit: 1/(people time^alpha)}
  sigma: {meaning: rate at which the exposed become infectious, unit: 1/time^alpha}
  zeta: {meaning: recovery rate, unit: 1/time^alpha}
rates: [b, mu, beta, sigma, zeta]
scaling: none
infected: [E, I]
flows:
  - {to: S, rate: b}
  - {from: S, to: E, rate: beta*S*I}
  - {from: E, to: I, rate: sigma*E}
  - {from: I, to: R, rate: zeta*I}
  - {from: S, rate: mu*S}
  - {from: E, rate: mu*E}
  - {from: I, rate: mu*I}
  - {from: R, rate: mu*R}
