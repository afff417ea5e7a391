package configs

import (
	"cmp"
	"math"
	"slices"
	"unicode"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

var (
	dataKeys = []string{"file", "sheet", "encoding", "delimiter", "decimal", "header", "layout",
		"time", "dates", "unit", "year", "origin", "from", "to",
		"columns", "patch", "weights", "where", "missing", "combine", "cumulative", "negative"}
	calendarKeys = []string{"year", "month", "day", "week", "epiweek"}
	columnKeys   = []string{"column", "where"}
)

// readData reads the observations that a data block, or a bare path, names.
func readData(n *yamlnode.Node, load func(string, fault.Place) (string, []byte, error), use datafile.Use) (*datafile.Series, error) {
	file, request := n, datafile.Request{Place: n.Place}
	if !n.Is(yamlnode.Scalar) {
		var err error
		if request, err = readRequest(n); err != nil {
			return nil, err
		}
		file = n.Get("file")
	}
	name, content, err := load(file.Text, file.Place)
	if err != nil {
		return nil, err
	}
	return datafile.Observe(name, content, request, use)
}

// dataBlock reads the keys of a data block, and keeps the first error.
type dataBlock struct{ err error }

func (b *dataBlock) check(err error) { b.err = cmp.Or(b.err, err) }

func (b *dataBlock) setting(n *yamlnode.Node) datafile.Setting {
	if n.Empty() {
		return datafile.Setting{}
	}
	text, err := n.Scalar()
	b.check(err)
	return datafile.Setting{Text: text, Place: n.Place}
}

func (b *dataBlock) choice(n *yamlnode.Node, choices ...string) string {
	text, err := n.Choice("", choices...)
	b.check(err)
	return text
}

func (b *dataBlock) pairs(n *yamlnode.Node) []yamlnode.Pair {
	pairs, err := n.Mapping()
	b.check(err)
	return pairs
}

func (b *dataBlock) texts(n *yamlnode.Node) []string {
	texts, err := n.Strings()
	b.check(err)
	return texts
}

func readRequest(n *yamlnode.Node) (datafile.Request, error) {
	if err := cmp.Or(n.Only(dataKeys...), n.Need("file")); err != nil {
		return datafile.Request{}, err
	}
	var b dataBlock
	r := datafile.Request{
		Place:    n.Place,
		Wide:     b.choice(n.Get("layout"), "long", "wide") == "wide",
		Dates:    b.choice(n.Get("dates"), datafile.DateOrders()...),
		Unit:     b.choice(n.Get("unit"), datafile.Units()...),
		Origin:   b.setting(n.Get("origin")),
		From:     b.setting(n.Get("from")),
		To:       b.setting(n.Get("to")),
		Columns:  b.columns(n.Get("columns")),
		Patch:    b.setting(n.Get("patch")),
		Where:    b.filters(n.Get("where")),
		Missing:  b.texts(n.Get("missing")),
		Combine:  b.choice(n.Get("combine"), datafile.Sum, datafile.Count, datafile.Keep),
		Negative: b.choice(n.Get("negative"), datafile.Keep, datafile.Skip, datafile.Zero),
	}
	var err error
	r.Format, err = readFormat(n)
	b.check(err)
	r.Cumulative, err = n.Get("cumulative").BoolOr(false)
	b.check(err)
	year, err := n.Get("year").IntOr(0, 1, 9998)
	r.Year = int(year)
	b.check(err)
	b.time(n.Get("time"), &r)
	b.weights(n.Get("weights"), &r)
	switch {
	case r.Wide && !n.Get("time").Empty():
		b.check(n.Get("time").Errorf("with layout: wide the times stand in the header, so leave out %s.time", n.Path))
	case r.Cumulative && (r.Combine == datafile.Count || r.Combine == datafile.Keep):
		b.check(n.Get("cumulative").Errorf("%s.cumulative needs one running total a time, so it cannot go with combine: %s", n.Path, r.Combine))
	}
	return r, b.err
}

func (b *dataBlock) time(n *yamlnode.Node, r *datafile.Request) {
	if !n.Is(yamlnode.Map) {
		r.Time = b.setting(n)
		return
	}
	b.check(cmp.Or(n.Only(calendarKeys...), n.Need("year")))
	r.Calendar = datafile.Calendar{Year: b.setting(n.Get("year")), Month: b.setting(n.Get("month")), Day: b.setting(n.Get("day")),
		Week: b.setting(n.Get("week")), Epiweek: b.setting(n.Get("epiweek"))}
	c := r.Calendar
	fits := len(n.Pairs) <= 2 && c.Day.Text == "" || len(n.Pairs) == 3 && c.Month.Text != "" && c.Day.Text != ""
	if !fits || c.Year.Text == "" {
		b.check(n.Errorf("%s takes year with month, month and day, week, or epiweek", n.Path))
	}
}

func (b *dataBlock) columns(n *yamlnode.Node) []datafile.Mapping {
	var mappings []datafile.Mapping
	for _, p := range b.pairs(n) {
		m := datafile.Mapping{Observable: datafile.Setting{Text: p.Key, Place: p.Place}}
		if v := p.Value; v.Is(yamlnode.Map) {
			b.check(v.Only(columnKeys...))
			m.Column, m.Where = b.setting(v.Get("column")), b.filters(v.Get("where"))
		} else {
			m.Column = b.setting(v)
		}
		mappings = append(mappings, m)
	}
	return mappings
}

func (b *dataBlock) weights(n *yamlnode.Node, r *datafile.Request) {
	if !n.Is(yamlnode.Map) {
		r.Weights = b.setting(n)
		return
	}
	for _, p := range n.Pairs {
		r.WeightsOf = append(r.WeightsOf, datafile.Weighting{Observable: datafile.Setting{Text: p.Key, Place: p.Place}, Weights: b.setting(p.Value)})
	}
}

func (b *dataBlock) filters(n *yamlnode.Node) []datafile.Filter {
	var filters []datafile.Filter
	for _, p := range b.pairs(n) {
		f, values := datafile.Filter{Column: datafile.Setting{Text: p.Key, Place: p.Place}}, p.Value
		if values.Is(yamlnode.Map) {
			b.check(cmp.Or(values.Only("not"), values.Need("not")))
			f.Not, values = true, values.Get("not")
		}
		if f.Values = b.texts(values); len(f.Values) == 0 {
			b.check(fault.At(p.Place, `%s.%s needs a value; write "" for an empty cell`, n.Path, p.Key))
		}
		filters = append(filters, f)
	}
	return filters
}

// readFormat reads the keys that say how a table was saved.
func readFormat(n *yamlnode.Node) (datafile.Format, error) {
	var b dataBlock
	f := datafile.Format{
		Sheet:     b.setting(n.Get("sheet")).Text,
		Encoding:  b.setting(n.Get("encoding")).Text,
		Delimiter: b.character(n.Get("delimiter")),
		Decimal:   b.character(n.Get("decimal")),
		Header:    b.header(n.Get("header")),
	}
	if !slices.Contains([]rune{0, '.', ','}, f.Decimal) {
		b.check(n.Get("decimal").Errorf(`%s.decimal must be "." or ","`, n.Path))
	}
	return f, b.err
}

func (b *dataBlock) character(n *yamlnode.Node) rune {
	text := b.setting(n).Text
	if r, ok := map[string]rune{"": 0, "tab": '\t', `\t`: '\t', "space": ' ', "comma": ',', "semicolon": ';', "point": '.'}[text]; ok {
		return r
	}
	r := []rune(text)
	if len(r) != 1 || r[0] == '"' || unicode.IsDigit(r[0]) || unicode.IsControl(r[0]) && r[0] != '\t' {
		b.check(n.Errorf("%s must be one character in quotes, or one of tab, space, comma, semicolon and point", n.Path))
	}
	return r[0]
}

func (b *dataBlock) header(n *yamlnode.Node) int {
	switch b.setting(n).Text {
	case "":
		return 0
	case "false", "none":
		return datafile.NoHeader
	case "true":
		return datafile.FirstRow
	}
	line, err := n.IntOr(0, 1, math.MaxInt32)
	if err != nil {
		b.check(n.Errorf("%s must be the number of the line that names the columns, or false if none does", n.Path))
	}
	return int(line)
}
