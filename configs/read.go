package configs

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/configs/internal/overlay"
	"github.com/fracsweep/fracsweep/configs/internal/source"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
	"github.com/fracsweep/fracsweep/model"
)

// formatVersion is the newest version of the study file that this build reads.
const formatVersion = 1

var (
	tasks = []string{"simulate", "sweep", "fit", "stability", "stochastic"}
	// caseKeys are those that a variant or a dataset may change.
	caseKeys = []string{
		"model", "operator", "scaling", "linearise", "parameters", "samples", "initial", "time", "observe",
		"data", "fit", "solver", "stochastic", "stability", "patches",
	}
	wholeStudyKeys = []string{"version", "name", "task", "seed", "variants", "datasets"}
	studyKeys      = slices.Concat(wholeStudyKeys, caseKeys)
)

// studyReader holds what the cases of a study share while they are read.
type studyReader struct {
	*sources
	task string
	seed uint64

	models      map[*yamlnode.Node]*yamlnode.Node // the content of each named model
	definitions map[*yamlnode.Node]*model.Definition
	patches     map[*yamlnode.Node]*model.Patches
	grids       map[gridKey][]float64
	laid        map[layKey]*yamlnode.Node
	series      map[seriesKey]*datafile.Series
	usage       usage

	points, times int64 // so far
	rows          float64
}

func readStudy(files *source.Set) (*Study, error) {
	r := &studyReader{
		sources:     &sources{files: files, digests: map[*yamlnode.Node]string{}, tables: map[*yamlnode.Node]*datafile.Table{}},
		models:      map[*yamlnode.Node]*yamlnode.Node{},
		definitions: map[*yamlnode.Node]*model.Definition{},
		patches:     map[*yamlnode.Node]*model.Patches{},
		grids:       map[gridKey][]float64{},
		laid:        map[layKey]*yamlnode.Node{},
		series:      map[seriesKey]*datafile.Series{},
		usage:       usage{used: map[string]bool{}},
	}
	root, err := r.parse()
	if err != nil {
		return nil, err
	}
	s := &Study{files: files}
	if err := r.readHeader(root, s); err != nil {
		return nil, err
	}
	if s.Cases, err = r.readCases(root); err != nil {
		return nil, err
	}
	root = root.With("seed", &yamlnode.Node{Kind: yamlnode.Scalar, Text: strconv.FormatUint(s.Seed, 10)})
	s.Warnings, s.hash = r.warnings, r.digest(root.Without("name", "version"))
	s.resolved = r.inlineModels(root).Format
	return s, nil
}

// parse returns the study file with the settings applied.
func (r *studyReader) parse() (*yamlnode.Node, error) {
	file := r.files.Files[0]
	root, err := yamlnode.Parse(file.Name, file.Content)
	switch {
	case err != nil:
		return nil, err
	case !root.Is(yamlnode.Map):
		return nil, root.Errorf(`this is not a study, which has "key: value" lines such as "task: fit"; "fracsweep init" writes one to start from`)
	case root.Get("states") != nil && root.Get("task") == nil:
		return nil, root.Errorf(`this is a model, not a study; name it in a study with "model: %s"`, filepath.Base(file.Name))
	}
	for _, text := range r.files.Settings {
		if root, err = r.set(root, text); err != nil {
			return nil, err
		}
	}
	return root, nil
}

func (r *studyReader) set(root *yamlnode.Node, text string) (*yamlnode.Node, error) {
	s, err := overlay.ParseSetting(text)
	if err != nil {
		return nil, err
	}
	first, _, deeper := strings.Cut(s.Key, ".")
	if block := blockWith(root, first); block != "" {
		return nil, fault.At(s.Place, "unknown key %q; did you mean %q?", first, block+"."+s.Key)
	}
	if slices.Contains(caseKeys, first) && !s.Value.Empty() {
		r.usage.note(s.File, s.Value, warning{fault.At(s.Place, "this has no effect, as every variant or dataset, or a later setting, replaces it")})
	}
	if first == "model" && deeper {
		if root, err = r.openModel(root); err != nil {
			return nil, err
		}
	}
	return s.Apply(root)
}

// blockWith returns the block of the study that has key, if key is not one of
// the study's own: "parameters" for alpha.
func blockWith(root *yamlnode.Node, key string) string {
	for _, block := range root.Pairs {
		if block.Value.Get(key) != nil && !slices.Contains(studyKeys, key) {
			return block.Key
		}
	}
	return ""
}

// readHeader reads the keys that hold for every case. The version comes first,
// as a newer file may have keys that this build does not know.
func (r *studyReader) readHeader(root *yamlnode.Node, s *Study) error {
	version, err := root.Get("version").IntOr(formatVersion, 1, 1<<31)
	if err != nil {
		return err
	}
	if version > formatVersion {
		return root.Get("version").Errorf("the study has version %d, and this fracsweep reads up to version %d; upgrade it", version, formatVersion)
	}
	for _, p := range root.Pairs {
		if block := homeOf(p); block != "" {
			return fault.At(p.Place, "unknown key %q; does it belong under %q, indented?", p.Key, block)
		}
	}
	if err := root.Only(studyKeys...); err != nil {
		return err
	}
	if root.Get("task") == nil {
		return fault.At(fault.Place{File: root.File}, `the study needs the key "task": one of %s`, strings.Join(tasks, ", "))
	}
	if r.task, err = root.Get("task").Choice("", tasks...); err != nil {
		return err
	}
	if r.seed, err = readSeed(root.Get("seed")); err != nil {
		return err
	}
	s.Task, s.Seed, s.Name = r.task, r.seed, nameFromPath(root.File)
	if given := root.Get("name"); !given.Empty() {
		if s.Name, err = given.Scalar(); err != nil {
			return err
		}
		return checkLabel(given.Place, "the name", s.Name)
	}
	return nil
}

// homeOf returns the block in which a stray key of the study may belong.
func homeOf(p yamlnode.Pair) string {
	_, notNumber := p.Value.Number()
	switch {
	case slices.Contains(studyKeys, p.Key) || fault.Suggest(p.Key, studyKeys) != "":
		return ""
	case p.Key == "tolerance":
		return "solver"
	case slices.Contains([]string{"states", "equations", "flows"}, p.Key):
		return "model"
	case notNumber == nil:
		return "parameters"
	}
	return ""
}

func readSeed(n *yamlnode.Node) (uint64, error) {
	if n != nil {
		if seed, err := strconv.ParseUint(n.Text, 10, 64); err == nil {
			return seed, nil
		}
	}
	seed, err := n.IntOr(1, 0, 1<<53-1)
	return uint64(seed), err
}

// nameFromPath names a study after its file, or after the folder that the path
// gives for a study.yaml.
func nameFromPath(path string) string {
	parts := strings.FieldsFunc(path, func(r rune) bool { return r == '/' || r == '\\' })
	for i, part := range slices.Backward(parts) {
		if i == len(parts)-1 {
			part = strings.TrimSuffix(part, filepath.Ext(part))
		}
		if part != "study" && strings.Trim(part, ".") != "" && i >= len(parts)-2 {
			return part
		}
	}
	return "study"
}

// checkLabel checks a name that tables and figures will show.
func checkLabel(at fault.Place, what, label string) error {
	if strings.TrimSpace(label) == "" || len(label) > maxName || strings.ContainsFunc(label, unicode.IsControl) {
		return fault.At(at, "%s must be one line of 1 to %d characters", what, maxName)
	}
	return nil
}
