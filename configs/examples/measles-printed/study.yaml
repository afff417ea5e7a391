# Score the rates printed in the measles paper's Table A4 against the reports from three cities.
#
# Run it with:  fracsweep run study.yaml
#
# Islam, Peace, Medina and Oraby 2020, doi:10.3390/ijerph17062014, which is also the
# source of the data (Tables A1 to A3). The paper gives no S(0) or E(0), and a
# population for New York only, so those three are fitted and its rates are held fixed.
# The table fitted holds the curves of Figure 5. To fit the rates too, see measles-fit.
version: 1
name: measles-printed
task: fit
model: seir
operator: time-change       # the paper's Algorithm 1, which at alpha = 1 is the ODE

parameters:
  S0: {fit: [0.02, 0.2]}
  E0: {fit: [1e-7, 1e-2], scale: log}
  N: {fit: [1e5, 1e8], scale: log}
initial: {S: S0, E: E0, I: first/N, R: 1 - S - E - I}
observe: {cases: N*I}
fit: {starts: 16}

# One dataset for each row of Table A4. The unit of time is one report: a month in
# New York, and two weeks in London and Portsmouth.
datasets:
  new-york-ode:
    parameters: {alpha: 1, mu: 0.0028, beta: 119.22, delta: 16.73, sigma: 10.19, first: 109}
    data: {file: new-york.csv, time: month}
  new-york-fde:
    parameters: {alpha: 0.999999999524, mu: 0.0029, beta: 116.34, delta: 19.39, sigma: 10.37, first: 109}
    data: {file: new-york.csv, time: month}
  london-ode:
    parameters: {alpha: 1, mu: 6.79e-4, beta: 153.44, delta: 1.99, sigma: 4.27, first: 1636}
    data: {file: london.csv, time: week/2}
  london-fde:
    parameters: {alpha: 0.999999999614, mu: 0.0015, beta: 122.6849, delta: 2.18, sigma: 8.75, first: 1636}
    data: {file: london.csv, time: week/2}
  portsmouth-ode:
    parameters: {alpha: 1, mu: 1e-6, beta: 228.61, delta: 0.46, sigma: 3.33, first: 4}
    data: {file: portsmouth.csv, time: week/2}
  portsmouth-fde:
    parameters: {alpha: 0.875784505546, mu: 2.52e-4, beta: 278.72, delta: 1.52, sigma: 5.24, first: 4}
    data: {file: portsmouth.csv, time: week/2}
