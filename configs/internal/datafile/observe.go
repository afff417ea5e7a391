package datafile

import (
	"maps"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/fault"
)

type observer struct {
	Request
	use         Use
	table       *Table
	patchLabels []string
	sources     []source
	clock       clock
	window      window
	wideNumbers *numbers
	totals      map[int]bool // the rows whose time is a word such as "Total"
	timeless    tally
	skipped     int
}

// Observe reads the observations in a file. It picks rows, joins those of one
// time, takes differences and cuts the window, in that order.
func Observe(name string, content []byte, r Request, use Use) (*Series, error) {
	o := &observer{Request: r, use: use, totals: map[int]bool{}}
	var err error
	if o.table, err = read(name, content, r.Format, o.clues()); err != nil {
		return nil, err
	}
	if err := o.locate(); err != nil {
		return nil, err
	}
	if err := o.gather(); err != nil {
		return nil, err
	}
	if o.Cumulative {
		o.takeDifferences()
	}
	return o.series()
}

func (o *observer) clues() clues {
	c := clues{wide: o.Wide, labels: slices.Clone(o.use.Patches)}
	settings := []Setting{o.Time, o.Patch, o.Weights, o.Calendar.Year, o.Calendar.Month, o.Calendar.Day, o.Calendar.Week, o.Calendar.Epiweek}
	filters := slices.Clone(o.Where)
	for _, m := range o.Columns {
		settings, filters = append(settings, m.Column), append(filters, m.Where...)
	}
	for _, w := range o.WeightsOf {
		settings = append(settings, w.Weights)
	}
	for _, f := range filters {
		settings, c.labels = append(settings, f.Column), append(c.labels, f.Values...)
	}
	for _, s := range settings {
		if s.Text != "" {
			c.names = append(c.names, namesIn(s.Text)...)
		}
	}
	c.positional = slices.ContainsFunc(c.names, func(name string) bool { return position(name) > 0 })
	if o.hasValueColumns() {
		c.names = append(c.names, o.bases()...)
	}
	if o.Time.Text == "" && !o.Wide {
		c.names = append(c.names, timeNames()...)
	}
	return c
}

// locate finds the rows and columns of each observable, and their times.
func (o *observer) locate() (err error) {
	t := o.table
	if o.Time.Text == "" && !o.Wide && o.Calendar == (Calendar{}) {
		if o.Time, err = o.defaultTime(); err != nil {
			return err
		}
	}
	if err := o.readPatchLabels(); err != nil {
		return err
	}
	rows := make([]int, len(t.Rows))
	for i := range rows {
		rows[i] = i
	}
	if rows, err = t.filter(rows, o.Where); err != nil {
		return err
	}
	if err := o.findSources(rows); err != nil {
		return err
	}
	if o.clock, err = o.readClock(); err != nil {
		return err
	}
	if o.Year != 0 && o.clock.yearless == nil {
		return fault.At(o.Place, "year is for dates that have none, such as 13-Mar; to choose rows by a column of years, write where: {year: %d}", o.Year)
	}
	o.window, err = o.readWindow()
	return err
}

// defaultPatch returns the one column that names every patch, if each observable
// belongs to a patch and has no column of its own.
func (o *observer) defaultPatch() Setting {
	settled := func(obs Observable) bool {
		_, patch := o.splitPatch(obs.Name)
		return patch == "" || o.hasValueColumns() && o.defaultColumn(obs.Name) != ""
	}
	if len(o.use.Patches) < 2 || len(o.Columns) > 0 || slices.ContainsFunc(o.use.Observables, settled) {
		return Setting{}
	}
	var found []string
	for column, name := range o.table.Names {
		labels := o.table.distinct(column)
		if !slices.ContainsFunc(o.use.Patches, func(patch string) bool { return isNumber(patch) || len(namingPlace(labels, patch)) == 0 }) {
			found = append(found, name)
		}
	}
	if len(found) != 1 {
		return Setting{}
	}
	o.table.note(0, "column %s names each row's patch", quote(found[0]))
	return Setting{found[0], o.Place}
}

func (o *observer) readPatchLabels() error {
	if o.Patch.Text == "" {
		o.Patch = o.defaultPatch()
	}
	if o.Patch.Text == "" {
		return nil
	}
	if len(o.use.Patches) == 0 {
		return fault.At(o.Patch.Place, "patch is set, but the study has no patches; choose rows with where")
	}
	column, err := o.table.columnFor(o.Patch)
	if err != nil {
		return err
	}
	o.patchLabels = o.table.distinct(column)
	lacking := slices.DeleteFunc(slices.Clone(o.use.Patches), func(patch string) bool {
		_, ok := o.patchLabel(patch)
		return ok
	})
	if len(lacking) == len(o.use.Patches) && len(o.Columns) == 0 {
		return fault.At(o.Patch.Place, "column %q of %s holds %s, but the patches are %s", o.Patch.Text, o.table.File, list(o.patchLabels), list(lacking))
	}
	if len(lacking) > 0 {
		o.table.warn(0, "column %q does not name %s; it holds %s", o.Patch.Text, list(lacking), list(o.patchLabels))
	}
	return nil
}

// gather gives each source its reports, with one value a time.
func (o *observer) gather() error {
	for i := range o.sources {
		o.sources[i].reports = o.listReports(&o.sources[i])
	}
	if n := o.timeless.n; n > 0 {
		o.skipped += n
		o.table.warn(o.timeless.line, "left out %s without a time, the first here", count(n, "value"))
	}
	if len(o.totals) > 0 {
		o.table.note(o.table.lines[slices.Min(slices.Collect(maps.Keys(o.totals)))], "passed over %s of totals, the first here", count(len(o.totals), "row"))
	}
	if o.Combine == Count {
		if err := o.countRows(); err != nil {
			return err
		}
	}
	all := o.reportTimes()
	if len(all) == 0 {
		return fault.At(o.table.at(0), "no row has a time")
	}
	if !slices.ContainsFunc(all, func(at float64) bool { return at >= o.window.start && at < o.window.end }) {
		return fault.At(o.Place, "from and to leave no data: %s runs from %s to %s", o.table.File, o.describe(all[0]), o.describe(all[len(all)-1]))
	}
	for i := range o.sources {
		s := &o.sources[i]
		if s.reports = o.cut(s.reports); o.Combine == Count {
			continue
		}
		if err := o.checkSequence(s); err != nil {
			return err
		}
		if err := o.readValues(s); err != nil {
			return err
		}
		if err := o.join(s); err != nil {
			return err
		}
	}
	return nil
}

// reportTimes returns the times at which any source has a report.
func (o *observer) reportTimes() []float64 {
	var times []float64
	for _, s := range o.sources {
		for _, r := range s.reports {
			times = append(times, r.at)
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}

func (o *observer) series() (*Series, error) {
	at := o.reportTimes()
	times, err := o.modelTimes(at)
	if err != nil {
		return nil, err
	}
	out := &Series{Times: times, Clock: o.clock.name}
	for i := range o.sources {
		s := &o.sources[i]
		if err := o.screen(s); err != nil {
			return nil, err
		}
		first := len(out.Observations)
		for _, r := range s.reports {
			if !math.IsNaN(r.value) {
				k, _ := slices.BinarySearch(at, r.at)
				out.Observations = append(out.Observations, Observation{s.index, k, r.value, r.weight})
			}
		}
		if len(out.Observations) == first {
			o.table.warn(0, "%s has no value in the rows kept", s.Name)
		} else if err := o.checkTimes(s, at, times); err != nil {
			return nil, err
		}
	}
	if len(out.Observations) == 0 {
		return nil, fault.At(o.table.at(0), "the rows kept hold no value of %s", o.sources[0].Name)
	}
	out.Skipped, out.Notes, out.Warnings = o.skipped, o.table.Notes, o.table.Warnings
	return out, nil
}
