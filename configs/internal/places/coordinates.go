package places

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/internal/fault"
)

// earthRadius is the mean radius, in kilometres.
const earthRadius = 6371.0

// axes are the columns of a position: latitude and longitude, or y and x.
type axes struct {
	north, east int
	globe       bool
}

func coordinateColumns(t *datafile.Table) (axes, bool) {
	a := axes{t.Find("latitude", "lat"), t.Find("longitude", "lon", "long", "lng"), true}
	if a.north >= 0 && a.east >= 0 {
		return a, true
	}
	a = axes{t.Find("y", "northing"), t.Find("x", "easting"), false}
	// In a square table, X and Y are the names of places.
	return a, a.north >= 0 && a.east >= 0 && !slices.ContainsFunc(cells(t, 0), func(cell string) bool { return cell == t.Names[a.east] })
}

// FromCoordinates returns great-circle distances in kilometres from latitudes
// and longitudes in degrees, or straight ones from x and y in their own unit.
func FromCoordinates(t *datafile.Table, names []string, most int) (Matrix, error) {
	a, found := coordinateColumns(t)
	if !found {
		return Matrix{}, fault.At(fault.Place{File: t.File}, "a file of coordinates needs columns called latitude and longitude, or x and y")
	}
	labels, err := a.labels(t, names)
	if err != nil {
		return Matrix{}, err
	}
	names, rows, err := choose(t, labels, names, most)
	if err != nil {
		return Matrix{}, err
	}
	north, err := coordinate(t, a.north, rows, a.globe, 90)
	if err != nil {
		return Matrix{}, err
	}
	east, err := coordinate(t, a.east, rows, a.globe, 360)
	if err != nil {
		return Matrix{}, err
	}
	m := newMatrix(names)
	for p := range names {
		for q := range p + 1 {
			d := math.Hypot(north[p]-north[q], east[p]-east[q])
			if a.globe {
				d = greatCircle(north[p], east[p], north[q], east[q])
			}
			m.Values[p][q], m.Values[q][p] = d, d
		}
	}
	return m, nil
}

// labels returns the column that holds the most of the names; without names,
// one with a likely heading, or else the first that holds words.
func (a axes) labels(t *datafile.Table, names []string) ([]string, error) {
	wanted := map[string]bool{}
	for _, name := range names {
		wanted[datafile.PlaceKey(name)] = true
	}
	best, most := t.Find("name", "patch", "place", "city", "town", "location"), 0
	for column := range t.Names {
		if column == a.north || column == a.east {
			continue
		}
		all := cells(t, column)
		if best < 0 && hasLetters(all) {
			best = column
		}
		if found := len(slices.DeleteFunc(all, func(cell string) bool { return !wanted[datafile.PlaceKey(cell)] })); found > most {
			best, most = column, found
		}
	}
	if best < 0 {
		return inOrder(t, len(t.Rows), names)
	}
	return cells(t, best), nil
}

func coordinate(t *datafile.Table, column int, rows []int, degrees bool, most float64) ([]float64, error) {
	all, err := t.Numbers(column)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(rows))
	for p, row := range rows {
		switch values[p] = all[row]; {
		case math.IsNaN(values[p]):
			return nil, fault.At(t.Place(row), "%s is missing for this place", t.Names[column])
		case degrees && math.Abs(values[p]) > most:
			return nil, fault.At(t.Place(row), "%s is %v; it must be in degrees, from %v to %v", t.Names[column], values[p], -most, most)
		}
	}
	return values, nil
}

// greatCircle is the haversine formula, which stays accurate between near places.
func greatCircle(lat1, lon1, lat2, lon2 float64) float64 {
	const radian = math.Pi / 180
	up, across := math.Sin((lat2-lat1)*radian/2), math.Sin((lon2-lon1)*radian/2)
	h := up*up + math.Cos(lat1*radian)*math.Cos(lat2*radian)*across*across
	return 2 * earthRadius * math.Asin(math.Sqrt(min(h, 1)))
}
