package broker

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/flock"
)

// ClaimStore makes a broker's folder and keeps other brokers out of it until
// release. Two NATS servers would share one without complaint.
func ClaimStore(dir string) (release func(), err error) {
	var file *os.File
	if err = os.MkdirAll(dir, 0o700); err == nil {
		file, err = os.OpenFile(filepath.Join(dir, "lock"), os.O_RDWR|os.O_CREATE, 0o600)
	}
	if err != nil {
		return nil, fault.At(fault.Place{File: dir}, "cannot use it as the broker's store: %v; choose another --store", errors.Unwrap(err))
	}
	if errors.Is(flock.Lock(file), flock.ErrLocked) {
		return nil, errors.Join(fmt.Errorf("%s: another broker is using this store; choose another --store", dir), file.Close())
	}
	return func() { _ = file.Close() }, nil // Nothing was written to it.
}
