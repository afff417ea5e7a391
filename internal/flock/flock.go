// Package flock takes the operating system's lock on a file, which ends with its process however that dies.
package flock

import "errors"

// ErrLocked says that another holds the lock. Any other error says that the file system has no locks.
var ErrLocked = errors.New("locked")
