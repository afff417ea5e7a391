// Package schemas defines what a coordinator and its workers say to each other.
package schemas
