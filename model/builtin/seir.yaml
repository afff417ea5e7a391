version: 1
name: seir
description: Measles in susceptible, exposed, infectious and recovered shares, with births and deaths
source: Islam, Peace, Medina and Oraby 2020, doi:10.3390/ijerph17062014, eq. 14
states: [S, E, I, R]
parameters:
  mu: {meaning: birth and death rate, unit: 1/time}
  beta: {meaning: transmission rate, unit: 1/time}
  delta: {meaning: rate at which the exposed become infectious, unit: 1/time}
  sigma: {meaning: recovery rate, unit: 1/time}
rates: [mu, beta, delta, sigma]
scaling: power
infected: [E, I]
flows:
  - {to: S, rate: mu}
  - {from: S, to: E, rate: beta*S*I}
  - {from: E, to: I, rate: delta*E}
  - {from: I, to: R, rate: sigma*I}
  - {from: S, rate: mu*S}
  - {from: E, rate: mu*E}
  - {from: I, rate: mu*I}
  - {from: R, rate: mu*R}
