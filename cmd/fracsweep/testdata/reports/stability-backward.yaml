version: 1
task: stability
model:
  states: [S, I, R]
  infected: [I]
  flows:
    - {from: S, to: I, rate: beta*S*I*(1 + 100*I)}
    - {from: I, to: R, rate: gamma*I}
    - {from: R, to: S, rate: 0.1*R}
parameters: {alpha: 0.5, beta: {from: 0.25, to: 1.25, step: 0.1}, gamma: 1}
initial: {S: 1, I: 0, R: 0}
