package configs

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fracsweep/fracsweep/configs/internal/places"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
	"github.com/fracsweep/fracsweep/model"
)

var patchesKeys = []string{"names", "distances", "coordinates", "travel"}

func (r *caseReader) patchNames() []string {
	if p := r.patches[r.root.Get("patches")]; p != nil {
		return p.Names
	}
	return nil
}

// readPatches returns nil without a block. The model checks the matrices' shapes.
func (r *studyReader) readPatches(n *yamlnode.Node) (*model.Patches, error) {
	if p, known := r.patches[n]; known || n.Empty() {
		return p, nil
	}
	if err := n.Only(patchesKeys...); err != nil {
		return nil, err
	}
	if err := exclude(n, "distances", "coordinates"); err != nil {
		return nil, err
	}
	p := &model.Patches{File: n.File, Line: n.Line}
	var err error
	if p.Names, err = readPatchNames(n.Get("names")); err != nil {
		return nil, err
	}
	if err := r.readDistances(n, p); err != nil {
		return nil, err
	}
	if n.Get("travel") == nil && p.Distances != nil {
		return nil, n.Errorf("%s has distances but no travel; add it, as in travel: k/distance, or write travel: 0", n.Path)
	}
	if err := r.readTravelByState(n.Get("travel"), p); err != nil {
		return nil, err
	}
	r.patches[n] = p
	return p, nil
}

func readPatchNames(n *yamlnode.Node) ([]string, error) {
	names, err := n.Strings()
	if len(names) > model.MaxPatches {
		return nil, n.Errorf("%d patches are past the limit of %d", len(names), model.MaxPatches)
	}
	if n.Is(yamlnode.Scalar) && strings.ContainsAny(n.Text, ",; ") {
		return nil, n.Errorf("%s must be a list with brackets and commas, as in [A, B]", n.Path)
	}
	for _, name := range names {
		if err := checkLabel(n.Place, "each of "+n.Path, name); err != nil {
			return nil, err
		}
	}
	return names, err
}

// readDistances sets the distances, and the names if a file is to give them.
func (r *studyReader) readDistances(block *yamlnode.Node, p *model.Patches) (err error) {
	n, read := block.Get("distances"), places.Distances
	switch coordinates := block.Get("coordinates"); {
	case coordinates != nil:
		n, read = coordinates, places.FromCoordinates
	case n == nil:
		return nil
	case n.Is(yamlnode.List):
		p.File, p.Line = n.File, n.Line
		p.Distances, err = readMatrix(n, (*yamlnode.Node).Number)
		return err
	}
	p.Distances, err = r.readPlaces(n, p, read)
	return err
}

func (r *studyReader) readPlaces(n *yamlnode.Node, p *model.Patches, read places.Reader) ([][]float64, error) {
	if n.Kind != yamlnode.Scalar && n.Get("file") == nil {
		return nil, n.Errorf("%s must name a file here, as in {file: towns.csv}", n.Path)
	}
	if n.Is(yamlnode.Map) {
		if err := n.Only(tableKeys...); err != nil {
			return nil, err
		}
	}
	table, err := r.readTable(n, places.Headings()...)
	if err != nil {
		return nil, err
	}
	m, err := read(table, p.Names, model.MaxPatches)
	if err != nil {
		return nil, err
	}
	r.noteTable(table)
	p.Names = m.Names
	return m.Values, nil
}

func readMatrix[T any](n *yamlnode.Node, read func(*yamlnode.Node) (T, error)) ([][]T, error) {
	matrix := make([][]T, len(n.Items))
	for i, row := range n.Items {
		switch {
		case !row.Is(yamlnode.List):
			return nil, row.Errorf("%s must be a list of rows, such as [[0, 200], [200, 0]]", n.Path)
		case len(row.Items) != len(n.Items):
			return nil, row.Errorf("%s is ragged or not square: row %d has %d values, but there are %d rows; give a row and a column for each patch", n.Path, i+1, len(row.Items), len(n.Items))
		}
		matrix[i] = make([]T, len(row.Items))
		for j, item := range row.Items {
			var err error
			if matrix[i][j], err = read(item); err != nil {
				return nil, err
			}
		}
	}
	return matrix, nil
}

// readTravelByState reads one rule for all states, or one for each. The states
// left out follow the key "default", or else stay at home.
func (r *studyReader) readTravelByState(n *yamlnode.Node, p *model.Patches) (err error) {
	if !n.Is(yamlnode.Map) || n.Get("file") != nil {
		p.Travel, err = r.readTravel(n, p)
		return err
	}
	for _, state := range n.Pairs {
		travel, err := r.readTravel(state.Value, p)
		switch {
		case err != nil:
			return err
		case state.Key == "default":
			p.Travel = travel
		default:
			p.TravelByState = append(p.TravelByState, model.StateTravel{State: state.Key, Travel: travel})
		}
	}
	return nil
}

// fileName matches an ending such as .csv, which no formula can have.
var fileName = regexp.MustCompile(`\.[A-Za-z]{3,}$`)

// readTravel reads a formula, a matrix of formulas, or a file of rates.
func (r *studyReader) readTravel(n *yamlnode.Node, p *model.Patches) (travel model.Travel, err error) {
	switch {
	case n == nil:
	case n.Is(yamlnode.List):
		travel.Matrix, err = readMatrix(n, readFormula)
	case n.Is(yamlnode.Map) || fileName.MatchString(n.Text):
		var rates [][]float64
		rates, err = r.readPlaces(n, p, places.Rates)
		travel.Matrix = constants(rates, n.Place)
	default:
		travel.Formula, err = readFormula(n)
	}
	return travel, err
}

func constants(matrix [][]float64, at fault.Place) [][]model.Formula {
	formulas := make([][]model.Formula, len(matrix))
	for i, row := range matrix {
		formulas[i] = slices.Grow(formulas[i], len(row))
		for _, x := range row {
			formulas[i] = append(formulas[i], model.Formula{Text: strconv.FormatFloat(x, 'g', -1, 64), File: at.File, Line: at.Line})
		}
	}
	return formulas
}
