package configs

import (
	"fmt"
	"strings"
	"testing"
)

func TestEachKeyOfADataBlockTakesEffect(t *testing.T) {
	const plain = "t,y\n1,5\n2,-3\n3,9\n"
	for _, c := range []struct{ file, keys, want string }{
		{plain, "negative: zero, from: 2", "2:0 3:9"},
		{plain, "missing: [-3], weights: 1/t, to: 2", "1:5"},
		{plain, "cumulative: true, negative: keep", "2:-8 3:12"},
		{plain, "time: 2*t, columns: {y: {column: y/5, where: {t: 1}}}, weights: {y: 3}", "2:1*3"},
		{"t,y\n1,5\n1,6\n2,7\n", "combine: sum, where: {y: {not: 7}}", "1:11"},
		{"1:1,020\n", `delimiter: ":", decimal: comma, header: false, time: c1, columns: {y: c2}`, "1:1.02"},
		{"t,y\nT,\xb3\n1,2\n", "header: 2, encoding: cp1250, columns: {y: ł}", "1:2"},
		{"at,1/2/2020,8/2/2020\nA,4,5\n", "layout: wide, dates: day-first, unit: week, origin: 2020-01-25", "1:4 2:5"},
		{"a,b,y\n2020,53,4\n2021,1,5\n", "time: {year: a, week: b}", "0:4 1:5"},
		{plain, "layout: wide, time: t", "leave out data.time"},
		{plain, "cumulative: true, combine: count", "cannot go with combine: count"},
		{plain, "time: {year: t, day: t}", "takes year with month"},
		{plain, "decimal: x", `must be "." or ","`},
		{plain, "delimiter: ab", "must be one character"},
		{plain, "header: top", "the number of the line"},
		{plain, "where: {t: []}", "needs a value"},
		{plain, "patch: t", "the study has no patches"},
	} {
		s, err := Load(write(t, decay+"data: {file: d.csv, "+c.keys+"}", files{"d.csv": c.file}), "time=null")
		if err != nil {
			if !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), "study.yaml:9:") {
				t.Errorf("%s: got %v, want %s", c.keys, err, c.want)
			}
			continue
		}
		var got []string
		for _, o := range s.Cases[0].Data.Observations {
			got = append(got, strings.TrimSuffix(fmt.Sprintf("%g:%g*%g", s.Cases[0].Times[o.Time], o.Value, o.Weight), "*1"))
		}
		expect(t, c.keys, strings.Join(got, " "), c.want)
	}
}
