version: 1
task: stability
model: sir
parameters: {alpha: 0.9, beta: {values: [0.5, 2, 3]}, gamma: 1}
initial: {S: 1, I: 0, R: 0}
