package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report"
)

func newReportCommand() *cobra.Command {
	var figures figureFormats
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Draw a finished run's report and figures again",
		Long: `Write DIR/report.html and the files in DIR/figures from the tables in DIR, and
for a fit its tables as LaTeX and Markdown. Nothing is computed again, and the
study's own files are not needed.`,
		Example:           "  fracsweep report my-results\n  fracsweep report my-results --figures pdf,png",
		Args:              takes(1, 1),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkFinished(args[0]); err != nil {
				return err
			}
			page, err := figures.draw(cmd.Context(), args[0])
			if err == nil {
				_, err = fmt.Fprintln(cmd.OutOrStdout(), "Report:", page)
			}
			return err
		},
	}
	figures.addTo(cmd)
	return cmd
}

// checkFinished says what dir is, if it is not the folder of a finished run.
func checkFinished(dir string) error {
	place := fault.Place{File: dir}
	if info, err := os.Stat(dir); err != nil {
		return fault.At(place, "there is no such folder; name the one that run printed after \"Results:\"")
	} else if !info.IsDir() {
		return fault.At(place, "this is a file; name the folder that run printed after \"Results:\"")
	}
	if _, err := os.Stat(filepath.Join(dir, output.ManifestFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if inner, _ := fs.Glob(os.DirFS(dir), "*/"+output.ManifestFile); len(inner) > 0 {
		return fault.At(place, "this folder is not a run's; name one within it, such as %s", filepath.Join(dir, filepath.Dir(inner[0])))
	}
	return fault.At(place, "this folder has no %s, so it holds no finished run; if a run was stopped, give its command again", output.ManifestFile)
}

// figureFormats is the flag --figures.
type figureFormats []string

func (f *figureFormats) addTo(cmd *cobra.Command) {
	cmd.Flags().Var(f, "figures", "write the figures in these `FORMATS` as well as in svg: pdf, png or pdf,png")
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("figures", cobra.FixedCompletions([]string{"pdf", "png", "pdf,png"}, cobra.ShellCompDirectiveNoFileComp))
}

func (f *figureFormats) String() string { return strings.Join(*f, ",") }

func (f *figureFormats) Type() string { return "formats" }

func (f *figureFormats) Set(words string) error {
	for word := range strings.SplitSeq(strings.ToLower(words), ",") {
		if word = strings.TrimSpace(word); !slices.Contains(report.Formats(), word) {
			return fmt.Errorf("use any of %s%s", strings.Join(report.Formats(), ", "), fault.Suggest(word, report.Formats()))
		}
		*f = append(*f, word)
	}
	return nil
}

// draw writes the report of the run in dir, and returns the path of its page.
func (f *figureFormats) draw(ctx context.Context, dir string) (string, error) {
	return filepath.Join(dir, report.PageFile), report.Write(ctx, dir, *f...)
}
