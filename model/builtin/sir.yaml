version: 1
name: sir
description: Susceptible, infectious and recovered shares, with births and deaths if mu is given
source: Kermack and McKendrick 1927, doi:10.1098/rspa.1927.0118, with the scaling of Diethelm 2013, doi:10.1007/s11071-012-0475-2
states: [S, I, R]
parameters:
  beta: {meaning: transmission rate, unit: 1/time}
  gamma: {meaning: recovery rate, unit: 1/time}
  mu: {meaning: birth and death rate, unit: 1/time, default: 0}
rates: [beta, gamma, mu]
scaling: power
infected: [I]
flows:
  - {to: S, rate: mu}
  - {from: S, to: I, rate: beta*S*I}
  - {from: I, to: R, rate: gamma*I}
  - {from: S, rate: mu*S}
  - {from: I, rate: mu*I}
  - {from: R, rate: mu*R}
