package cli

import (
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
)

// studyFlags is what the commands that read a study share.
type studyFlags struct{ settings []string }

func (f *studyFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.settings, "set", nil, "replace a `KEY=VALUE` of the study, such as parameters.alpha=0.9; may be repeated")
	_ = cmd.RegisterFlagCompletionFunc("set", completeSet) // This fails only for a flag that does not exist.
	cmd.Args = takes(1, 1)
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt)
}

// load reads a study and logs its warnings.
func (f *studyFlags) load(path string, log *slog.Logger) (*configs.Study, error) {
	study, err := configs.Load(path, f.settings...)
	if _, absent := os.Stat(path); absent != nil {
		if _, unknown := configs.FindExample(path); unknown == nil {
			return nil, badUsage("%s is an example, and not yet a file; write it out first with: fracsweep init %[1]s", path)
		}
	}
	if err != nil {
		return nil, err
	}
	for _, warning := range study.Warnings {
		log.Warn(warning)
	}
	logDataNotes(study, log)
	return study, nil
}

// logDataNotes says, once each, what was passed over in the data files.
func logDataNotes(study *configs.Study, log *slog.Logger) {
	const most = 20
	var notes []string
	told := map[string]bool{}
	for i := range study.Cases {
		if data := study.Cases[i].Data; data != nil {
			for _, note := range data.Notes {
				if !told[note] {
					told[note], notes = true, append(notes, note)
				}
			}
		}
	}
	for i, note := range notes {
		if i < most {
			log.Info(note)
		} else {
			log.Debug(note)
		}
	}
	if len(notes) > most {
		log.Info(fmt.Sprintf("%d more notes on the data; --log-level debug shows them", len(notes)-most))
	}
}

// describe returns words such as "measles: sweep, 65,536 points".
func describe(study *configs.Study) string {
	var points int64
	for i := range study.Cases {
		points += study.Cases[i].Design.Len()
	}
	text := fmt.Sprintf("%s: %s", study.Name, study.Task)
	if cases := int64(len(study.Cases)); cases > 1 {
		if text += ", " + layout.Count(cases, "case"); points == cases {
			return text
		}
	}
	return text + ", " + layout.Count(points, "point")
}
