# Watch memory damp the oscillations about the endemic state, as in the measles paper's Figure 4.
#
# Run it with:  fracsweep run study.yaml
#
# Islam, Peace, Medina and Oraby 2020, doi:10.3390/ijerph17062014, eq. 18: near an
# equilibrium the solution is a sum of Mittag-Leffler functions, one for each eigenvalue.
version: 1
name: measles-linearised
task: simulate
model: seir

# Time is in months.
parameters:
  alpha: {values: [0.75, 0.85, 0.95, 1]}
  mu: 0.0027
  beta: 119.2257
  delta: 16.7301
  sigma: 10.1873
  # The endemic state (eq. 17), used only to start near it. Each rate is raised to alpha.
  R0: (beta*delta)^alpha/((mu^alpha + sigma^alpha)*(mu^alpha + delta^alpha))
  E_rest: mu^alpha/(delta^alpha + mu^alpha)*(1 - 1/R0)
  I_rest: (mu/beta)^alpha*(R0 - 1)

# Start with a tenth more exposed and infectious people than at rest.
initial: {S: 1/R0, E: 1.1*E_rest, I: 1.1*I_rest, R: 1 - S - E - I}
time: {from: 0, to: 100, points: 401}
observe: {excess: I/I_rest - 1}

variants:
  linearised: {linearise: endemic}   # fracsweep finds the equilibrium and its Jacobian
  full: {}                           # the nonlinear model, for comparison
