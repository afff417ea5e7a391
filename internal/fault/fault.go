// Package fault describes bad input: where it is, what is wrong and how to
// mend it. The command line exits with status 2 on any error that wraps one.
package fault

import (
	"errors"
	"fmt"
)

// Place is a line of a file. Either part may be unknown, and is then zero.
type Place struct {
	File string
	Line int
}

// Error is a fault in a user's input.
type Error struct {
	Place
	Message string
}

func (e *Error) Error() string {
	switch {
	case e.File == "":
		return e.Message
	case e.Line == 0:
		return e.File + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Message)
}

// At returns a fault at the given place.
func At(p Place, format string, args ...any) error {
	return &Error{Place: p, Message: fmt.Sprintf(format, args...)}
}

// Is reports whether err wraps a fault in a user's input.
func Is(err error) bool {
	var e *Error
	return errors.As(err, &e)
}
