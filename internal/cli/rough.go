package cli

import "fmt"

// roughly writes a time to two or three figures.
func roughly(seconds float64) string {
	const minute, hour, day = 60, 3600, 86400
	switch {
	case seconds < 1:
		return fmt.Sprintf("%.2f s", max(seconds, 0.01))
	case seconds < 10:
		return fmt.Sprintf("%.1f s", seconds)
	case seconds < 100:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds < 100*minute:
		return fmt.Sprintf("%.0f min", seconds/minute)
	case seconds < 2*day:
		return fmt.Sprintf("%.1f h", seconds/hour)
	}
	return fmt.Sprintf("%.0f days", seconds/day)
}

func roughSize(bytes float64) string {
	units := []string{"kB", "MB", "GB", "TB", "PB"}
	size := max(1, bytes/1000)
	for size >= 1000 && len(units) > 1 {
		size, units = size/1000, units[1:]
	}
	if size < 10 {
		return fmt.Sprintf("%.2g %s", size, units[0])
	}
	return fmt.Sprintf("%.0f %s", size, units[0])
}
