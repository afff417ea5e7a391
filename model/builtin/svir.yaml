version: 1
name: svir
description: Childhood disease in shares, with a vaccine that takes time to protect
source: El-Shahed and Abd El-Naby 2014, doi:10.12988/ams.2014.4294, eq. 2.2
states: [S, V, I, R]
parameters:
  mu: {meaning: birth and death rate, unit: 1/time^alpha}
  beta: {meaning: transmission rate to the susceptible, unit: 1/time^alpha}
  beta1: {meaning: transmission rate to the newly vaccinated, unit: 1/time^alpha}
  gamma: {meaning: recovery rate, unit: 1/time^alpha}
  gamma1: {meaning: rate at which the vaccinated become immune, unit: 1/time^alpha}
  theta: {meaning: vaccination rate, unit: 1/time^alpha}
rates: [mu, beta, beta1, gamma, gamma1, theta]
scaling: none
infected: [I]
flows:
  - {to: S, rate: mu}
  - {from: S, to: V, rate: theta*S}
  - {from: S, to: I, rate: beta*S*I}
  - {from: V, to: I, rate: beta1*V*I}
  - {from: V, to: R, rate: gamma1*V}
  - {from: I, to: R, rate: gamma*I}
  - {from: S, rate: mu*S}
  - {from: V, rate: mu*V}
  - {from: I, rate: mu*I}
  - {from: R, rate: mu*R}
