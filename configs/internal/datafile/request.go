package datafile

import "github.com/fracsweep/fracsweep/internal/fault"

// Request is the `data` block of a study. Only the file is required.
type Request struct {
	Format
	Place fault.Place // of the block

	Time     Setting  // a column, or an expression of columns
	Calendar Calendar // in place of Time, where a date is spread over columns
	Wide     bool     // the times stand in the header
	Dates    string   // one of DateOrders
	Unit     string   // one of Units
	Year     int      // of the earliest date, where the dates have none
	Origin   Setting  // the date of time 0; default: the first row kept
	From, To Setting  // a window, both ends included

	Columns   []Mapping
	Patch     Setting     // the column that says which patch a row is from
	Weights   Setting     // a column, or an expression of columns
	WeightsOf []Weighting // in place of Weights, by observable
	Where     []Filter
	Missing   []string // more marks for no value

	Combine    string // "", Sum, Count or Keep
	Cumulative bool
	Negative   string // "", Keep, Skip or Zero
}

// Values of Request.Combine and Request.Negative.
const (
	Sum   = "sum"
	Count = "count"
	Keep  = "keep"
	Skip  = "skip"
	Zero  = "zero"
)

// Setting is a value and where it was written. Its text is empty if it was not.
type Setting struct {
	Text  string
	Place fault.Place
}

// Calendar names the columns that hold the parts of a date.
type Calendar struct{ Year, Month, Day, Week, Epiweek Setting }

// Mapping says where the values of one observable are.
type Mapping struct {
	Observable Setting
	Column     Setting  // a column or an expression; default: the observable's name
	Where      []Filter // applied after the request's
}

// Weighting gives the weights of one observable.
type Weighting struct{ Observable, Weights Setting }

// Filter keeps the rows whose cell is one of the values, or with Not, none of them.
type Filter struct {
	Column Setting
	Values []string
	Not    bool
}

// Use is what the rest of a study does with its data.
type Use struct {
	Observables []Observable
	Declared    bool // the study lists its observables, which are otherwise all the states
	Patches     []string
	Start       float64 // the time of the initial values, if HasStart
	HasStart    bool
	Values      Values
}

// Observable is a quantity of the model that data may be given for.
type Observable struct {
	Name     string
	Increase bool // it is a rise since the previous report
}

// Values says which observations a likelihood can take.
type Values int

// The kinds of values.
const (
	AnyValues Values = iota
	Counts           // whole, and not negative
	Positive
)

// Series holds the observations of a file.
type Series struct {
	// Times increase. They include reports that give no value, since an
	// increase is counted from those too.
	Times []float64
	// Clock says what the times count: "week", or "days from 2020-03-01".
	Clock string
	// Observations are ordered by observable, then by time.
	Observations []Observation
	// Skipped counts the values that were left out.
	Skipped int
	// Notes say what was left out, and Warnings what the user should check.
	Notes, Warnings []string
}

// Observation is one reported value.
type Observation struct {
	Observable int // an index into Use.Observables
	Time       int // an index into Series.Times
	Value      float64
	Weight     float64 // positive; it multiplies the squared residual
}
