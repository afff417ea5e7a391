package cli

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/output"
)

type runFlags struct {
	study          studyFlags
	cluster        clusterFlags
	out            string
	format         *choice
	figures        figureFormats
	report, strict bool
}

func newRunCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run STUDY",
		Short: "Run a study, or resume it",
		Long: `Run a study on this machine's cores, write its tables and its report, and print
a short result. STUDY is a YAML file, or a folder that holds study.yaml.

A run that was stopped goes on where it left off when you give the same command.
A folder that holds another study is refused, never overwritten.`,
		Example: `  fracsweep run study.yaml
  fracsweep run study.yaml --out tight --set solver.tolerance=1e-9 --format csv
  fracsweep run study.yaml --out big --listen :4222    # then on other machines:
  fracsweep worker --join big/join`,
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.study.addTo(cmd)
	cmd.Flags().StringVar(&f.out, "out", "", "the `DIR` for the results (default: results/NAME-HASH)")
	_ = cmd.MarkFlagDirname("out") // This fails only for a flag that does not exist.
	f.format = addChoice(cmd, cmd.Flags(), "format", "the format of the tables", output.Formats()...)
	cmd.Flags().BoolVar(&f.report, "report", true, "write report.html and its figures; --report=false leaves them out")
	f.figures.addTo(cmd)
	cmd.Flags().BoolVar(&f.strict, "strict", false, "exit with status 1 if any point failed")
	setApart(cmd, "Flags for a cluster:", f.cluster.addTo, "workers", "memory")
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, path string) error {
	if !f.report && cmd.Flag("figures").Changed {
		return badUsage("--figures asks for figures, and --report=false leaves them out; give only one")
	}
	began, display := time.Now(), newProgress(cmd)
	defer display.close()
	log := display.log
	study, err := f.study.load(path, log)
	if err != nil {
		return err
	}
	dir := cmp.Or(f.out, defaultFolder(study))
	// The run is announced once it has a folder and work to do, so that a refusal stands alone.
	computed := false
	result, err := f.cluster.run(cmd, study, coordinator.Options{
		Dir: dir, Format: f.format.value, Log: log,
		Progress: func(p coordinator.Progress) {
			if !computed {
				computed = true
				log.Info(announce(study, p))
			}
			display.update(p.Stage, p.Stages, p.Done, p.Jobs)
		},
	})
	display.close()
	if err != nil {
		return err
	}
	if computed {
		log.Info("finished in " + roughly(time.Since(began).Seconds()))
	} else {
		log.Info("this study was run before; to compute it anew, delete " + dir)
	}
	if _, err := fmt.Fprintf(cmd.OutOrStdout(), "%s\nResults: %s\n", result.Text, dir); err != nil {
		return err
	}
	return errors.Join(f.drawReport(cmd, dir), f.judge(result, log))
}

func (f *runFlags) drawReport(cmd *cobra.Command, dir string) error {
	if !f.report {
		return nil
	}
	page, err := f.figures.draw(cmd.Context(), dir)
	if err != nil {
		return fmt.Errorf("the tables are complete, but the report is not: %w\nTo draw it, run: fracsweep report %s", err, dir)
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), "Report: ", page)
	return err
}

func announce(study *configs.Study, p coordinator.Progress) string {
	if p.Reused == 0 {
		return describe(study)
	}
	return fmt.Sprintf("%s; resuming after %s", describe(study), layout.Count(p.Reused, "job"))
}

// judge logs a result's warnings last, where they are seen, and counts its failed points.
func (f *runFlags) judge(result coordinator.Result, log *slog.Logger) error {
	var strictly error
	if result.Failed > 0 {
		count := fmt.Sprintf("%s of %s failed", layout.Thousands(result.Failed), layout.Count(result.Points, "point"))
		if log.Warn(count + "."); f.strict {
			strictly = errors.New("--strict allows no failed point")
		}
	}
	for _, warning := range result.Warnings {
		log.Warn(warning)
	}
	return strictly
}

// defaultFolder gives an edited study a new folder, and an unchanged one its old
// folder. Of the name it keeps only what is safe in any shell and file system.
func defaultFolder(study *configs.Study) string {
	const longest = 40
	words := strings.FieldsFunc(study.Name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' })
	name := []rune(cmp.Or(strings.Join(words, "-"), "study"))
	return filepath.Join("results", fmt.Sprintf("%s-%.8s", string(name[:min(len(name), longest)]), study.Hash()))
}
