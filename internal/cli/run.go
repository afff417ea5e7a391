package cli

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/output"
)

func newRunCommand() *cobra.Command {
	var flags studyFlags
	var cluster clusterFlags
	var out string
	var strict bool
	cmd := &cobra.Command{
		Use:     "run STUDY",
		Short:   "Run a study, or resume it",
		Example: "  fracsweep run study.yaml --out results",
	}
	flags.addTo(cmd)
	cluster.addTo(cmd)
	cmd.Flags().StringVar(&out, "out", "", "output `DIR` (default: results)")
	format := addChoice(cmd, cmd.Flags(), "format", "the format of the tables", output.Formats()...)
	cmd.Flags().Bool("report", true, "write figures and report.html")
	cmd.Flags().BoolVar(&strict, "strict", false, "exit 1 if any point failed")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		log := newLogger(cmd)
		study, err := flags.load(args[0], log)
		if err != nil {
			return err
		}
		result, err := cluster.run(cmd, study, coordinator.Options{Dir: cmp.Or(out, "results"), Format: format.value, Log: log})
		if err != nil {
			return err
		}
		fmt.Fprint(cmd.OutOrStdout(), result.Text)
		for _, warning := range result.Warnings {
			log.Warn(warning)
		}
		if result.Failed > 0 {
			failures := fmt.Errorf("%s of %s failed", layout.Thousands(result.Failed), layout.Count(result.Points, "point"))
			if strict {
				return failures
			}
			log.Warn(failures.Error())
		}
		return nil
	}
	return cmd
}
