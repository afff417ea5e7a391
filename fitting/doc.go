// Package fitting estimates a model's parameters from observations, and says
// how far the estimates can be trusted. It knows nothing of epidemics: a
// [Model] is any function that predicts the observations.
//
// A [Likelihood] scores predictions, and [NewCriteria] turns a score into AIC,
// AICc and BIC. A [Problem] joins a likelihood to a model and its bounded
// parameters. A global fit then takes four steps:
//
//  1. [Problem.Search] descends from many starts, spread with [Parameter.At].
//  2. [Minima] groups the results. A best minimum that only one start reached
//     calls for more starts.
//  3. [Problem.Polish] settles the last digits of the best.
//  4. [Problem.Uncertainty] gives standard errors, and names the parameters that
//     the data do not determine. [Problem.Profile] gives intervals that also
//     hold where the likelihood is far from quadratic.
//
// A model predicts several points in one call. That suits a solver with vector
// lanes, and lets it put them all on one mesh, so that the differences between
// them are free of its noise. Nothing here is random or concurrent: the same
// calls give the same results.
package fitting
