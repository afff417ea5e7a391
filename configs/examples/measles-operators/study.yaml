# Compare the Caputo equation with the measles paper's time change and its alpha-dependent ODE.
#
# Run it with:  fracsweep run study.yaml
#
# Islam, Peace, Medina and Oraby 2020, doi:10.3390/ijerph17062014. Figure 2 is the
# variant time-change, and Figure 3 sets it beside the variant ode. The variant
# caputo solves the paper's eq. 14 itself, and gives quite different curves.
version: 1
name: measles-operators
task: simulate              # writes whole curves, to the table trajectories
model: seir                 # "fracsweep models seir" prints its equations

# Time is in months. The rates are those of Figure 2, for New York.
parameters:
  alpha: {values: [0.75, 0.85, 0.95, 1]}   # one run for each order
  mu: 0.0027                # births and deaths
  beta: 119.2257            # transmission
  delta: 16.7301            # the exposed become infectious
  sigma: 10.1873            # recovery
  N: 7781984

# The paper gives no initial values. These put the first peak near New York's.
initial: {S: 0.085, E: 65/N, I: 109/N, R: 1 - S - E - I}
time: {from: 0, to: 120, points: 481}
observe: {cases: N*I}

variants:
  time-change: {operator: time-change}     # Algorithm 1: the ODE read at t^alpha/Gamma(1 + alpha)
  ode: {operator: ode}                     # eq. 16: alpha only scales the rates
  caputo: {}
