// Package faulttest holds the tests that run coordinators, workers and brokers
// as real processes, and do them harm. The seeded test has a long form:
//
//	go test ./internal/faulttest -run Seeded -v -timeout 1h -faults 100 -seed 7
package faulttest
