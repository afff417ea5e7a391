package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/model"
)

func newModelsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "models [NAME]",
		Short: "List the built-in models, or print one to copy",
		Long: `List the built-in models, or print the file of one. A copy that you edit and
name in a study runs as fast as the original.`,
		Example: "  fracsweep models\n  fracsweep models seir > my-model.yaml",
		Args:    takes(0, 1),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveNoFileComp
			}
			return modelEntries(), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return printEntries(cmd.OutOrStdout(), modelEntries(), "Print one with: fracsweep models NAME")
			}
			text, ok := model.Builtin(args[0])
			if !ok {
				return badUsage("there is no built-in model %q among %s%s", args[0], strings.Join(model.Builtins(), ", "), fault.Suggest(args[0], model.Builtins()))
			}
			_, err := cmd.OutOrStdout().Write(text)
			return err
		},
	}
}

func modelEntries() []cobra.Completion {
	var entries []cobra.Completion
	for _, name := range model.Builtins() {
		text, _ := model.Builtin(name)
		if definition, err := model.Parse(name, text); err == nil {
			name = cobra.CompletionWithDesc(name, definition.Description)
		}
		entries = append(entries, name)
	}
	return entries
}

// printEntries aligns names and their descriptions, which a tab separates.
func printEntries(out io.Writer, entries []cobra.Completion, hint string) error {
	aligned := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(aligned, "%s\n\n%s\n", strings.Join(entries, "\n"), hint)
	return aligned.Flush()
}
