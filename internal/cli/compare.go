package cli

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/fault"
)

func newCompareCommand() *cobra.Command {
	var options coordinator.CompareOptions
	var junit string
	cmd := &cobra.Command{
		Use:   "compare OLD NEW",
		Short: "Compare a run's tables with a baseline, and exit 1 if they differ",
		Long: `Compare two output folders, or two folders of output folders, table by table.
Rows are matched by key, and a number passes if |new - old| <= atol + rtol |old|.
The defaults allow for another processor or build, and do not count the way a
search went, such as its iterations. With --rtol 0 every difference counts.`,
		Example:           "  fracsweep compare baseline results\n  fracsweep compare baseline tonight --junit drift.xml",
		Args:              takes(2, 2),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(cmd *cobra.Command, args []string) error {
			var report bytes.Buffer
			options.Text, options.JUnit = cmd.OutOrStdout(), &report
			same, err := coordinator.Compare(cmd.Context(), args[0], args[1], options)
			if err == nil && !same {
				err = errors.New("the results differ")
			}
			if junit != "" {
				err = errors.Join(err, writeJUnit(junit, report.Bytes()))
			}
			return err
		},
	}
	cmd.Flags().Var(optionalFloat{&options.RTol}, "rtol", "allowed difference `X` as a share of the old value (default: ten times the solver's tolerance)")
	cmd.Flags().Var(optionalFloat{&options.ATol}, "atol", "allowed difference `X` on top of that (default: by column, such as a share of a curve's peak)")
	cmd.Flags().StringVar(&junit, "junit", "", "also write a JUnit XML report to `FILE`")
	return cmd
}

func writeJUnit(path string, report []byte) error {
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = os.WriteFile(path, report, 0o666)
	}
	if err != nil {
		return fault.At(fault.Place{}, "cannot write the JUnit report: %v", err)
	}
	return nil
}

// optionalFloat is a flag that stays nil until it is set.
type optionalFloat struct{ value **float64 }

func (optionalFloat) Type() string { return "float" }

func (f optionalFloat) String() string {
	if *f.value == nil {
		return ""
	}
	return strconv.FormatFloat(**f.value, 'g', -1, 64)
}

func (f optionalFloat) Set(text string) error {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return errors.New("it is not a number")
	}
	*f.value = &v
	return nil
}
