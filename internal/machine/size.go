package machine

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Size is a number of bytes, and a flag that takes one.
type Size int64

var sizeForm = regexp.MustCompile(`^([0-9]*\.?[0-9]+) ?([kmgt]?)(i?b?)$`)

// Set reads sizes such as 512MB, 4GiB, 4Gi and 4G. Only kB, MB, GB and TB count
// in thousands: a bare letter counts in 1,024s, as it does for Slurm and Docker.
func (s *Size) Set(text string) error {
	parts := sizeForm.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if parts == nil {
		return errors.New("write a size such as 512MB or 4GiB")
	}
	bytes, _ := strconv.ParseFloat(parts[1], 64) // The form admits only numbers.
	if base := 1024.0; parts[2] != "" {
		if parts[3] == "b" {
			base = 1000
		}
		bytes *= math.Pow(base, float64(1+strings.Index("kmgt", parts[2])))
	}
	if bytes < 1 || bytes > 1<<60 {
		return errors.New("the size is out of range")
	}
	*s = Size(bytes)
	return nil
}

func (s Size) String() string {
	switch {
	case s >= 10e9:
		return fmt.Sprintf("%.0f GB", float64(s)/1e9)
	case s >= 1e6:
		return fmt.Sprintf("%.0f MB", float64(s)/1e6)
	case s == 0:
		return "0"
	}
	return fmt.Sprintf("%d bytes", int64(s))
}

// Type names the flag's value in help.
func (Size) Type() string { return "SIZE" }
