// Package validate tests the Kubernetes manifests without a cluster. It is a
// module of its own so that fracsweep does not depend on the Kubernetes libraries.
package validate
