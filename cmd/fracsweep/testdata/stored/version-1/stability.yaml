version: 1
task: stability
model: sir
initial: {S: 0.998, I: 0.002, R: 0}
parameters: {alpha: 1, beta: {values: [0.3, 1.2]}, gamma: 0.5, mu: 0.1}
